import type { Tsconfig } from './tsconfig-reader';

export interface JsxSettings {
  /** The package whose runtime is imported. Without it, `factory` is called. */
  readonly importSource?: string;
  readonly development?: true;
  readonly factory?: string;
  readonly fragment?: string;
}

/**
 * What the tsconfig that covers one of an owner's files says of how it is compiled. It is plain data, and empty with no tsconfig.
 * An outline has those that bear on its file, with what the file itself says worked in.
 */
export interface CompilerSettings {
  /** By `module`: `node` for `node16` and later, `bundler` for `es2015` and later or `preserve`, and else nothing. */
  readonly modules?: 'node' | 'bundler';
  readonly standardDecorators?: true;
  /** `emitDecoratorMetadata`, which depends on `strictNullChecks`. */
  readonly metadata?: 'strict' | 'loose';
  readonly jsx?: JsxSettings;
  /** `useDefineForClassFields`. It is not followed. */
  readonly definesFields?: true;
  /** `verbatimModuleSyntax` or one of its forerunners. It is not followed. */
  readonly keepsImports?: true;
  /** A base that is absent, and the options that only it could have set. */
  readonly unknown?: { readonly base: string; readonly options: readonly string[] };
  /** In an outline: the globals that the file uses only as it would an enum. A declaration file may hold their values. */
  readonly globalEnums?: readonly string[];
}

export const NO_SETTINGS: CompilerSettings = {};

const textOf = (value: unknown): string | undefined => (typeof value === 'string' && value ? value : undefined);
const wordOf = (value: unknown): string => textOf(value)?.toLowerCase() ?? '';

function jsxFrom(options: Tsconfig['options']): JsxSettings | undefined {
  const mode = wordOf(options.jsx);
  const namespace = textOf(options.reactNamespace);
  const jsx: JsxSettings = {
    importSource: mode === 'react' ? undefined : (textOf(options.jsxImportSource) ?? (mode.startsWith('react-jsx') ? 'react' : undefined)),
    development: mode === 'react-jsxdev' || undefined,
    factory: textOf(options.jsxFactory) ?? (namespace && `${namespace}.createElement`),
    fragment: textOf(options.jsxFragmentFactory) ?? (namespace && `${namespace}.Fragment`),
  };
  return Object.values(jsx).some(Boolean) ? jsx : undefined;
}

/** An option that is not set has the default of TypeScript 6 and later. Where an absent base may have set it, it is as with no tsconfig. */
export function settingsFrom({ options, absentBase }: Tsconfig): CompilerSettings {
  const [module, target] = [wordOf(options.module), wordOf(options.target)];
  const isLegacy = options.experimentalDecorators ?? absentBase !== undefined;
  const isStrict = options.strictNullChecks ?? options.strict ?? true;
  const hasModernTarget = target ? !/^es(?:\d|201\d|202[01])$/.test(target) : absentBase === undefined;
  const keepsImports = options.verbatimModuleSyntax || options.preserveValueImports
    || /preserve|error/.test(wordOf(options.importsNotUsedAsValues));
  const unset = ['experimentalDecorators', 'emitDecoratorMetadata', 'jsx'].filter((name) => options[name] === undefined);
  return {
    modules: module.startsWith('node') ? 'node' : /^(?:es|preserve)/.test(module) ? 'bundler' : undefined,
    standardDecorators: !isLegacy || undefined,
    metadata: options.emitDecoratorMetadata ? (isStrict ? 'strict' : 'loose') : undefined,
    jsx: jsxFrom(options),
    definesFields: (options.useDefineForClassFields ?? hasModernTarget) ? true : undefined,
    keepsImports: keepsImports ? true : undefined,
    unknown: absentBase === undefined ? undefined : { base: absentBase, options: unset },
  };
}
