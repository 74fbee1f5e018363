import { docFiles } from './docs';

/** The README's plugin. It needs the compiler, a bundled plugin and SQLite: if it works, so does an installation. */
export const BOOKMARKS = docFiles('README.md')['bookmarks.ts'];

const withMembers = (members: string): string => BOOKMARKS.replace(/\}\n$/, () => `${members}}\n`);

/** The same, with a command that writes. */
export const WRITING_BOOKMARKS = withMembers(`
  @Command({ title: 'Add a bookmark' })
  add(): string {
    this.mapper.add('https://example.org');
    return 'Stored ' + this.mapper.all().map(({ id, url }) => id + ' ' + url).join(', ');
  }
`);
