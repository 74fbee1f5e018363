// What a name alone tells about a file or folder.

export const MANIFEST = 'package.json';

const SOURCE = /\.(?:[cm]?[jt]s|[jt]sx)$/i;
const NOT_CODE_TO_RUN = /\.(?:d|test|spec)\.[cm]?[jt]sx?$/i;
const ARCHIVE = /\.(?:zip|tgz|tar\.gz)$/i;
const SYSTEM_LITTER =
  /^(?:\._.*|\.DS_Store|__MACOSX|Thumbs\.db|desktop\.ini|\$RECYCLE\.BIN|System Volume Information|lost\+found|@eaDir)$/i;
const LEFTOVER = /^\.|^~\$|^#.*#$|~$|___jb_\w+___$|\.(?:bak|old|orig|rej|swp|tmp|part|partial|download|crdownload)$/i;
const BACKUP_OF_SOURCE = /\.(?:bak|orig)\.[cm]?[jt]sx?$/i;

/** What browsers and download tools keep beside a file until it is whole. */
export const DOWNLOAD_ENDINGS = ['.part', '.crdownload', '.aria2'];

/** Source that is neither a test nor declarations. */
export function isRunnableName(name: string): boolean {
  return SOURCE.test(name) && !NOT_CODE_TO_RUN.test(name);
}

export function isArchiveName(name: string): boolean {
  return ARCHIVE.test(name);
}

/** What a system puts in folders and archives unasked. */
export function isSystemLitter(name: string): boolean {
  return SYSTEM_LITTER.test(name);
}

/** Hidden, or left behind by a system, an editor or a download. */
export function isStrayName(name: string): boolean {
  return LEFTOVER.test(name) || SYSTEM_LITTER.test(name) || BACKUP_OF_SOURCE.test(name);
}

/** The ending that makes a file a plugin, as it is written, or nothing. */
export function pluginEndingOf(name: string): string {
  return (ARCHIVE.exec(name) ?? SOURCE.exec(name))?.[0] ?? '';
}
