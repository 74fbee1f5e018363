import { isPackageName } from './needed-packages';
import { npm } from './npm-libraries';
import { failure } from './problems';
import { shownSource } from './source';

export interface RegistrySpec {
  readonly name: string;
  /** A range, a version or a tag. */
  readonly wanted: string;
}

/** What an entry of `dependencies` asks of a registry, past an alias. Undefined if it names git, a path or an address. */
export function registrySpec(name: string, spec: string): RegistrySpec | undefined {
  const packageArg = npm.packageArg();
  try {
    const parsed = packageArg.resolve(name, spec.trim() || '*');
    const { type, name: real = name, fetchSpec } = parsed.subSpec ?? parsed;
    const sound = isPackageName(name) && isPackageName(real) && ['tag', 'version', 'range'].includes(type);
    return sound ? { name: real, wanted: fetchSpec } : undefined;
  } catch {
    return undefined;
  }
}

/** Reads `npm:NAME[@RANGE]`. */
export function parseNpmSource(source: string): RegistrySpec {
  const [, name = '', wanted = ''] = /^npm:\s*(@?[^@]*)(?:@(.*))?$/is.exec(source.trim()) ?? [];
  const spec = registrySpec(name, wanted);
  if (spec?.name === name) return spec;
  const fix = 'write it as npm:NAME, npm:@SCOPE/NAME, npm:NAME@^1.2 or npm:NAME@TAG.';
  throw failure('bad-source', `"${shownSource(source)}" does not name a package in a registry.`, fix);
}
