import { ApplicationEventPublisher, PostConstruct } from 'beanhost';
import { Broadcast, Setting, Settings } from 'beanhost/plugin';

@Broadcast()
export class NotesSettingsChanged {}

@Settings('Notes')
export class NotesSettings {
  @Setting({ title: 'Sort notes by', description: 'The latest edited, the latest created, or by title from A to Z.' })
  sortBy: 'edited' | 'created' | 'title' = 'edited';

  @Setting({
    title: 'Days to keep deleted notes',
    description: 'Until then, a deleted note can be restored. After that it is erased.',
    min: 1,
    max: 3650,
    integer: true,
  })
  keepDeletedDays: number = 30;

  constructor(private readonly events: ApplicationEventPublisher) {}

  /** The host changes a setting by assigning its field, so a setter hears of it. */
  @PostConstruct()
  announceChanges(): void {
    for (const field of ['sortBy', 'keepDeletedDays'] as const) {
      let value: unknown = this[field];
      Object.defineProperty(this, field, {
        get: (): unknown => value,
        set: (next: unknown): void => {
          value = next;
          this.events.publishEvent(new NotesSettingsChanged());
        },
      });
    }
  }
}
