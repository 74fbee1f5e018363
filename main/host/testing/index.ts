// `beanhost/testing`. Every name here is a promise to plugin authors.
export { startPlugin } from './start-plugin';
export type { StartPluginOptions, StartedPlugin } from './start-plugin';
