// What a confirmation covers.
import type { InstallPreview, Problem } from '../../main/workbench/protocol';

const withOthers = (preview: InstallPreview): InstallPreview[] => [preview, ...(preview.alongside ?? []).flatMap(withOthers)];
const releaseOf = ({ id, version }: InstallPreview): string => `${id}@${version}`;

function distinct<T>(items: readonly T[], keyOf: (item: T) => string): T[] {
  return [...new Map(items.map((item) => [keyOf(item), item])).values()];
}

/** Every plugin that these would install, once. */
export const pluginsOf = (previews: readonly InstallPreview[]): InstallPreview[] => distinct(previews.flatMap(withOthers), releaseOf);

export function cautionsOf(previews: readonly InstallPreview[]): Problem[] {
  return distinct(previews.flatMap(withOthers).flatMap(({ cautions = [] }) => cautions), ({ summary }) => summary);
}

/** Whether `preview` holds no plugin and no caution that the user has not said yes to. */
export function isCovered(preview: InstallPreview, confirmed: readonly InstallPreview[]): boolean {
  const all = [...confirmed, preview];
  return pluginsOf(all).length === pluginsOf(confirmed).length && cautionsOf(all).length === cautionsOf(confirmed).length;
}

/** Leaves out each that another brings along. The two then change in one step, and neither is broken in between. */
export function withoutBrought<T extends InstallPreview>(previews: readonly T[]): T[] {
  const kept = new Set(previews);
  for (const preview of previews) {
    const brought = [...kept].flatMap((other) => withOthers(other).slice(1));
    if (brought.some((other) => releaseOf(other) === releaseOf(preview))) kept.delete(preview);
  }
  return [...kept];
}
