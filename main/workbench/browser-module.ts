import { compileToEsModule } from '../../container/hosting';

// The compiler prints each import and re-export at the start of a line, and `import()` with nothing before its specifier.
const SPECIFIER = /^((?:import|export)\b[^'"\n;]*\bfrom |import )(['"])(.*?)\2|(\bimport\()(['"])(.*?)\5/gm;

/** One TypeScript file as an ES module for a plugin's page, with its source map inline. Throws a `ContainerError`. */
export function compileForBrowser(file: string, rewriteImport: (specifier: string) => string, pluginRoot?: string): string {
  return compileToEsModule(file, pluginRoot).replace(SPECIFIER, (match, ...groups: (string | undefined)[]) => {
    const [start, , specifier] = groups[0] === undefined ? groups.slice(3) : groups;
    const rewritten = rewriteImport(specifier!);
    return rewritten === specifier ? match : start + JSON.stringify(rewritten);
  });
}
