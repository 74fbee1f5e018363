import type { Lacks } from '../../install-report';
import type { PluginCopy } from '../find/plugin-copy';
import { missingPackages } from './needed-packages';

/** A copy that is among `installed` stays where it is, so packages in the folders above it count. Any other is about to be copied. */
export function findLacks(copy: PluginCopy, installed: readonly PluginCopy[]): Lacks | undefined {
  const alone = !installed.some(({ path }) => path === copy.path);
  const needs = [...missingPackages(copy, { alone }).values()].flat();
  const packages = [...new Set(needs.filter(({ kind }) => kind === 'required').map(({ name }) => name))];
  const plugins = Object.keys(copy.manifest.dependencies).filter((id) => id !== copy.id && !installed.some((other) => other.id === id));
  return packages.length + plugins.length > 0 ? { packages, plugins } : undefined;
}
