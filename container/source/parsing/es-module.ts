import { readSource } from '../files/read-source';
import { SourceFile } from '../files/source-file';
import { SourceOwner } from '../files/source-owner';
import { tsconfigsOf } from '../files/tsconfigs';
import { applyEdits } from './edits';
import { summarize } from './summarize';
import { transform } from './swc';

/**
 * One source file as an ES module, with its source map inline and its imports as written. A tsconfig in or below `root` counts,
 * but for what only our loader can give. Throws a `ContainerError`.
 */
export function compileToEsModule(file: string, root = file): string {
  const owner = new SourceOwner({ id: '', location: root });
  const given = tsconfigsOf(owner).settingsOf(new SourceFile(file, owner, false));
  const source = readSource(file);
  const { outline, detail } = summarize(source, file, { ...given, metadata: undefined });
  const settings = { ...outline.settings, globalEnums: undefined };
  return transform(applyEdits(source, detail.edits ?? []), file, { module: { type: 'es6' }, sourceMaps: 'inline', settings }).code;
}
