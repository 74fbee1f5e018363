import type { Lacks, OutdatedPlugin, PluginOrigin } from '../../main/workbench/protocol';

const MOST_NAMES = 8;

export function describeOrigin(origin: PluginOrigin): string {
  if (origin.from === 'url') return origin.url;
  if (origin.from === 'file') return `${origin.name}, on this computer`;
  return origin.registry ? `npm:${origin.name} at ${origin.registry}` : `npm:${origin.name}`;
}

/** Such as "the npm packages a, b and the plugin c". */
export function describeLacks({ packages, plugins }: Lacks): string {
  const group = (noun: string, names: readonly string[]): string[] => {
    const rest = names.length > MOST_NAMES ? ` and ${names.length - MOST_NAMES} more` : '';
    return names.length === 0 ? [] : [`the ${noun}${names.length > 1 ? 's' : ''} ${names.slice(0, MOST_NAMES).join(', ')}${rest}`];
  };
  return [...group('npm package', packages), ...group('plugin', plugins)].join(' and ');
}

/** Tells of a newer version than the one that an update would give. */
export function outOfReach({ current, wanted = current, latest = wanted }: OutdatedPlugin): string | undefined {
  return latest === wanted ? undefined : `Version ${latest} needs another version of beanhost.`;
}

/** Whether the text names something to download, and is no words to search for. */
export const isRemoteSource = (text: string): boolean => /^(?:npm:|https?:\/\/)/i.test(text);
