// `beanhost/plugin`. Every name here is a promise to plugin authors.
export { Broadcast, Command, Expose, Setting, Settings, View } from './annotations';
export type { CommandOptions, SettingOptions, SettingsOptions, ViewOptions } from './annotations';
export { PluginContext } from './plugin-context';
export type { Cleanup, Logger, StoredValues } from './plugin-context';
export { PluginsChanged } from './plugins-changed';
