// What the app holds while its screenshots are taken.
const manifest = (name, version, description, beanhost) => JSON.stringify({ name, version, description, beanhost });

export const PLUGINS = {
  'bookmarks/package.json': manifest('bookmarks', '1.2.0', 'Keeps links in SQLite.'),
  'bookmarks/bookmarks.ts': `import { Configuration, Lazy, Service } from 'beanhost';
import { Command } from 'beanhost/plugin';
import { Mapper, MapperScan, Select } from 'sql-mapper';

@Configuration()
@MapperScan({
  migrations: [
    'CREATE TABLE bookmark (id INTEGER PRIMARY KEY, url TEXT NOT NULL)',
    "INSERT INTO bookmark (url) VALUES ('https://example.org'), ('https://example.com')",
  ],
})
export class BookmarksConfig {}

@Mapper()
export abstract class BookmarkMapper {
  @Select('SELECT url FROM bookmark')
  abstract urls: () => string[];
}

@Service()
@Lazy()
export class Bookmarks {
  constructor(private readonly mapper: BookmarkMapper) {}

  @Command({ title: 'List bookmarks', description: 'Every saved address' })
  list(): string[] {
    return this.mapper.urls();
  }

  @Command({ title: 'Count bookmarks' })
  count(): number {
    return this.list().length;
  }
}
`,

  'weather/package.json': manifest('weather', '0.3.1', 'The forecast for today.'),
  'weather/dashboard.ts': `import { Service } from 'beanhost';
import { Forecast } from './forecast';

@Service()
export class Dashboard {
  constructor(readonly forecast: Forecast) {}
}
`,
  'weather/forecast.ts': `import { Service } from 'beanhost';
import type { WeatherSource } from './sources';

@Service()
export class Forecast {
  constructor(private readonly source: WeatherSource) {}

  today(): string {
    return this.source.read();
  }
}
`,
  'weather/sources.ts': `import { Component, Profile } from 'beanhost';

export interface WeatherSource {
  read(): string;
}

@Component()
@Profile('demo')
export class DemoSource implements WeatherSource {
  read(): string {
    return 'sunny';
  }
}
`,

  'commute/package.json': manifest('commute', '1.0.0', 'Says when to leave.', {
    dependencies: { weather: '^0.3', scheduler: '*' },
  }),
  'commute/commute.ts': `import { Service } from 'beanhost';

@Service()
export class Commute {}
`,

  'focus-timer/package.json': manifest('focus-timer', '2.0.4', 'Work in stretches, with breaks between.', { lazy: true }),
  'focus-timer/timer.ts': `import { Service } from 'beanhost';
import { Command, Setting, Settings } from 'beanhost/plugin';

@Settings({ title: 'Focus timer' })
export class TimerSettings {
  @Setting({ title: 'Length', description: 'Minutes of work before a break.', min: 5, max: 120, integer: true }) minutes = 25;
  @Setting({ title: 'Sound', description: 'Played when the time is up.' }) sound: 'bell' | 'chime' | 'none' = 'bell';
  @Setting({ title: 'Repeat', description: 'Start the next stretch after each break.' }) repeat = true;
}

@Service()
export class Timer {
  constructor(private readonly settings: TimerSettings) {}

  @Command({ title: 'Show the next break' })
  nextBreak(): string {
    return \`In \${this.settings.minutes} minutes\`;
  }
}
`,
};

export const NOTES = [
  ['Groceries', 'Coffee beans, oat milk, lemons'],
  ['Reading list', 'How registry post-processors work\nWriting a page for a plugin'],
  ['Plugin ideas', 'A clipboard history, kept in SQLite.\nA weekly digest of bookmarks, on a schedule.'],
];

/** What Browse finds, in a registry that is started for the pictures. */
export const PUBLISHED = [
  ['clipboard-history', '0.4.2', 'Keeps what you copy, and finds it again.'],
  ['feed-reader', '2.0.1', 'Follows RSS and Atom feeds on a schedule.'],
  ['habits', '1.1.0', 'A page of daily habits, with streaks.'],
  ['markdown-export', '1.0.3', 'Writes your notes to a folder as Markdown.'],
  ['pomodoro', '1.3.0', 'A work timer, with its rounds kept in SQLite.'],
  ['world-clock', '0.9.0', 'The time in the places that you choose.'],
].map(([name, version, description]) => ({ name, version, description, keywords: ['beanhost-plugin'] }));
