import type { Module } from '@swc/core';
import type { CompilerSettings } from '../files/compiler-settings';
import { splitRef, type Detail, type ImportSummary } from '../summary';
import { readClassFields } from './class-fields';
import { metadataEdits } from './decorator-metadata';
import type { Dialect } from './dialect';
import { lowerAccessors } from './edits';
import type { FileScope } from './file-scope';
import type { Usage } from './usage';

/** A file whose declarations and usage have been read. */
interface ReadFile {
  readonly source: string;
  readonly module: Module;
  readonly scope: FileScope;
  readonly usage: Usage;
  readonly dialect: Dialect;
  readonly imports: readonly ImportSummary[];
  readonly hasTypes: boolean;
  readonly declared: ReadonlySet<string>;
}

const orNothing = <T>(list: T[]): T[] | undefined => (list.length ? list : undefined);

function usedLater({ imports, scope, usage, module }: ReadFile): string[] {
  const early = new Set([...scope.imported].filter(([name]) => usage.namesAtLoad.has(name)).map(([, ref]) => splitRef(ref)[0]));
  // `export *` copies the names that are there at that moment.
  for (const item of module.body) if (item.type === 'ExportAllDeclaration') early.add(item.source.value);
  return imports.filter(({ from, needed }) => needed === 'at-load' && !early.has(from)).map(({ from }) => from);
}

function droppedImports({ module, imports, scope }: ReadFile): Detail['droppedImports'] {
  const unneeded = new Set(imports.filter(({ needed }) => needed !== 'at-load').map(({ from }) => from));
  return orNothing(module.body.flatMap((item) => (item.type === 'ImportDeclaration' && !item.typeOnly && unneeded.has(item.source.value)
    ? { from: item.source.value, line: scope.lineOf(item) }
    : [])));
}

/** The part of a summary that depends on the tsconfig: the settings that bear on this file, and what following them needs. */
export function readForSettings(file: ReadFile, given: CompilerSettings): { settings?: CompilerSettings; detail: Partial<Detail> } {
  const { source, module, scope, usage: { classes }, dialect, hasTypes } = file;
  const isStandard = dialect.hasStandardDecorators;
  const metadata = hasTypes ? given.metadata : undefined;
  const keepsImports = hasTypes && given.keepsImports;
  const detail: Partial<Detail> = {
    edits: isStandard ? undefined : orNothing([...metadata ? metadataEdits(classes, scope) : [], ...lowerAccessors(source, classes)]),
    usedLater: metadata && orNothing(usedLater(file)),
    classFields: hasTypes && given.definesFields ? readClassFields(classes, scope) : undefined,
    droppedImports: keepsImports ? droppedImports(file) : undefined,
    hasEffects: (given.keepsImports && module.body.some(({ type }) => /^(?!Empty).*Statement$/.test(type))) || undefined,
    guesses: orNothing(dialect.guesses),
  };
  const settings: CompilerSettings = {
    modules: given.modules,
    standardDecorators: isStandard || undefined,
    metadata,
    jsx: dialect.jsx,
    definesFields: Object.values(detail.classFields ?? {}).some(({ fields }) => fields.length > 0) || undefined,
    keepsImports: detail.droppedImports && true,
    unknown: detail.guesses && given.unknown,
    globalEnums: hasTypes ? dialect.globalEnums(file.declared) : undefined,
  };
  return { settings: Object.values(settings).some(Boolean) ? settings : undefined, detail };
}

/** Adds to each import the exports that are used as an enum would be. */
export function withEnums(imports: ImportSummary[], { enumPaths }: Usage, scope: FileScope): ImportSummary[] {
  const refs = [...enumPaths].map((path) => splitRef(scope.refTo(path.split('.'))));
  return imports.map((each) => {
    const enums = refs.filter(([from, path]) => from === each.from && path.length > 0).map(([, path]) => path.join('.'));
    return enums.length ? { ...each, enums } : each;
  });
}
