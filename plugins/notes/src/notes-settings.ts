import { Setting, Settings } from 'beanhost/plugin';

@Settings('Notes')
export class NotesSettings {
  @Setting({ title: 'Sort notes by', description: 'The latest edited, the latest created, or by title from A to Z.' })
  sortBy: 'edited' | 'created' | 'title' = 'edited';

  @Setting({
    title: 'Days to keep deleted notes',
    description: 'Until then, a deleted note can be restored.',
    min: 1,
    max: 3650,
    integer: true,
  })
  keepDeletedDays: number = 30;
}
