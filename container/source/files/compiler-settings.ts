/** What the tsconfig that covers one of an owner's files says of how it is compiled. It is plain data, and empty with no tsconfig. */
export interface CompilerSettings {
  /** By `module`: `node` for `node16` and later, `bundler` for `es2015` and later or `preserve`, and else nothing. */
  readonly modules?: 'node' | 'bundler';
}

export const NO_SETTINGS: CompilerSettings = {};
