const withMembers = (moreMembers: string): string => `import { Configuration, Lazy, Service } from 'beanhost';
import { Command } from 'beanhost/plugin';
import { Insert, Mapper, MapperScan, Select } from 'sql-mapper';

@Configuration()
@MapperScan({ migrations: ['CREATE TABLE bookmark (id INTEGER PRIMARY KEY, url TEXT NOT NULL)'] })
export class BookmarksConfig {}

@Mapper()
export abstract class BookmarkMapper {
  @Insert('INSERT INTO bookmark (url) VALUES (#{url})') abstract add: (url: string) => number;
  @Select('SELECT * FROM bookmark ORDER BY id') abstract all: () => { id: number; url: string }[];
}

@Service()
@Lazy()
export class Bookmarks {
  constructor(private readonly mapper: BookmarkMapper) {}

  @Command({ title: 'Count bookmarks' })
  count(): number {
    return this.mapper.all().length;
  }
${moreMembers}}
`;

/** A whole plugin that needs the compiler, a bundled plugin and SQLite: if it works, so does an installation. */
export const BOOKMARKS = withMembers('');

/** The same, with a command that writes. */
export const WRITING_BOOKMARKS = withMembers(`
  @Command({ title: 'Add a bookmark' })
  add(): string {
    this.mapper.add('https://example.org');
    return 'Stored ' + this.mapper.all().map(({ id, url }) => id + ' ' + url).join(', ');
  }
`);
