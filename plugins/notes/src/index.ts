// Every name here is a promise to plugin authors.
export type { Note } from './note';
export { Notes } from './notes';
