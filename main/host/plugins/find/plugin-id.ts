const MAX_ID_LENGTH = 214;
const WINDOWS_DEVICE = /^(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$)/i;

/** Why `id` cannot name a plugin, if it cannot. An id becomes a folder name on any system, and the first half of bean names. */
export function faultOfId(id: string): string | undefined {
  if (id === 'beanhost') return 'it is the name of the host itself';
  if (id.length > MAX_ID_LENGTH / 3 && Buffer.byteLength(id) > MAX_ID_LENGTH) return `it is longer than ${MAX_ID_LENGTH} bytes`;
  for (const part of /^@([^/]*)\/([^/]*)$/.exec(id)?.slice(1) ?? [id]) {
    if (part === '') return 'it is empty, or has an empty part';
    const forbidden = /[\\/:*?"<>|\p{Cc}]/u.exec(part);
    if (forbidden) return `it holds ${JSON.stringify(forbidden[0])}`;
    if (/^[.\s]|[.\s]$/.test(part)) return 'it starts or ends with a dot or a space';
  }
  if (/^@[^/]*\+/.test(id)) return 'its scope holds "+"';
  if (id[0] === '&') return 'it starts with "&", which asks for a factory bean';
  if (id === '__proto__' || WINDOWS_DEVICE.test(id)) return 'the system reserves that name';
  return undefined;
}

/** Ids that differ only in letter case would share a data folder on Windows and macOS, so they name one plugin. */
export const sameId = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

/** One folder name for each id: `@acme/notes` gives `@acme+notes`. */
export function folderNameOf(id: string): string {
  return id.replace('/', '+');
}

/** Orders by code unit, which is the same in every locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
