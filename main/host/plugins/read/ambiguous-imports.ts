import type { Problem } from '../../../../container';
import { splitSpecifier, type ImportSummary, type SourceFile } from '../../../../container/hosting';

/** Warns, once for each name, of an import that could mean a plugin or one of the importer's packages. */
export function noteAmbiguity(warnings: Problem[], { owner, path }: SourceFile, { from, line }: ImportSummary): void {
  const [name] = splitSpecifier(from);
  const meant = owner.ambiguousNames?.get(name);
  if (!meant) return;
  const outcome = meant === 'owner' ? 'the plugin, since package.json does not name the package' : 'the package';
  const summary = `"${name}" is both a plugin and a package in node_modules. This import gets ${outcome}.`;
  const fix = `list it in package.json: under "beanhost.dependencies" for the plugin, or under "dependencies" for the package.`;
  if (warnings.some((each) => each.summary === summary)) return;
  warnings.push({ code: 'ambiguous-import', summary, position: { file: path, line }, fix });
}
