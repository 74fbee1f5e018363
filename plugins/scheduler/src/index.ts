// Every name here is a promise to plugin authors.
export { Scheduled } from './scheduled';
export type { ScheduledOptions } from './scheduled';
