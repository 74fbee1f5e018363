import { Configuration } from 'beanhost';
import { View } from 'beanhost/plugin';
import { MapperScan } from 'sql-mapper';

@Configuration()
@MapperScan({
  migrations: [
    `CREATE TABLE note (
      id TEXT PRIMARY KEY NOT NULL,
      title TEXT NOT NULL,
      body TEXT NOT NULL,
      created_at TEXT NOT NULL,
      updated_at TEXT NOT NULL,
      deleted_at TEXT
    )`,
  ],
})
export class NotesConfig {}

@View({ title: 'Notes', page: '../page/notes.html', icon: 'note' })
export class NotesView {}
