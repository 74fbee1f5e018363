/** The keyword by which a search of a registry finds plugins. */
export const PLUGIN_KEYWORD = 'beanhost-plugin';

/** npm takes a list, or one text with commas. */
export function hasPluginKeyword(keywords: unknown): boolean {
  const list: unknown[] = typeof keywords === 'string' ? keywords.split(/[\s,]+/) : [keywords].flat();
  return list.some((keyword) => typeof keyword === 'string' && keyword.toLowerCase() === PLUGIN_KEYWORD);
}
