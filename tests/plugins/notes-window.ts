import { appendFileSync, cpSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { FrameLocator, Locator, Page } from 'playwright-core';
import { onTestFinished } from 'vitest';
import { TestHome } from '../support/cli';
import { PROJECT } from '../support/project';
import { openWindow, viewFrame, type ShellName, type TestWindow } from '../support/window';
import { eventually, goTo } from '../window/drive';

/** Joins the plugin, to fill its database and to refuse saves for as long as the home has a file `fault`. */
const RIG = `import { appendFileSync, existsSync, readFileSync } from 'node:fs';
  import { Component, Lazy } from 'beanhost';
  import { Transactional } from 'sql-mapper';
  import { NoteMapper } from './note-mapper';
  const home = __dirname + '/../../../';
  @Component() @Lazy(false) export class Rig {
    constructor(private readonly mapper: NoteMapper) {
      const save = mapper.save.bind(mapper);
      mapper.save = (id, title, body, time) => {
        const [code, only = title] = existsSync(home + 'fault') ? JSON.parse(readFileSync(home + 'fault', 'utf8')) : [];
        if (!code || only !== title) return save(id, title, body, time);
        appendFileSync(home + 'refused', '.');
        throw Object.assign(new Error('The disk is full.'), { code });
      };
    }
    @Transactional() fill() {
      const notes = JSON.parse(readFileSync(home + 'notes.json', 'utf8'));
      notes.forEach(([title, body], n) => this.mapper.save(title, title, body, new Date(Date.UTC(2020, 0, 1) - n * 1000)));
      return notes.length;
    }
  }`;

/** A window that shows a copy of Notes, for one test. */
export class NotesWindow {
  readonly home = new TestHome({ 'notes/src/rig.ts': RIG }, { bundled: true });
  window!: TestWindow;

  private constructor(private readonly shell: ShellName) {}

  /** `notes` are texts by title, the latest first. A note's id is its title. */
  static async open(shell: ShellName, notes: Record<string, string>): Promise<NotesWindow> {
    const opened = new NotesWindow(shell);
    cpSync(join(PROJECT, 'plugins/notes'), join(opened.home.plugins, 'notes'), { recursive: true });
    writeFileSync(join(opened.home.path, 'notes.json'), JSON.stringify(Object.entries(notes)));
    await opened.home.call('notes:rig', 'fill');
    await opened.start();
    return opened;
  }

  get page(): Page {
    return this.window.page;
  }

  get frame(): FrameLocator {
    return this.page.frameLocator('iframe');
  }

  get text(): Locator {
    return this.frame.getByRole('textbox', { name: 'Text' });
  }

  async start(): Promise<void> {
    const window = (this.window = await openWindow(this.shell, { home: this.home.path, bundled: true }));
    onTestFinished(() => window.close());
    await goTo(this.page, 'Notes');
    await this.text.waitFor();
  }

  headings(): ReturnType<typeof eventually<string[]>> {
    return eventually(() => this.frame.locator('.heading').allTextContents());
  }

  saveState(): ReturnType<typeof eventually<string | null>> {
    return eventually(() => this.frame.locator('#saved').textContent());
  }

  /** The texts in the database, by title. */
  async stored(): Promise<Record<string, string>> {
    const notes = (await this.home.call('notes:notes', 'list')) as { title: string; body: string }[];
    return Object.fromEntries(notes.map(({ title, body }) => [title, body]));
  }

  async append(keys: string): Promise<void> {
    await this.text.click();
    await this.page.keyboard.press('ControlOrMeta+End');
    await this.page.keyboard.type(keys);
  }

  refuseSaves(code = 'database-io', ...onlyTitle: [string] | []): void {
    writeFileSync(join(this.home.path, 'fault'), JSON.stringify([code, ...onlyTitle]));
  }

  allowSaves(): void {
    rmSync(join(this.home.path, 'fault'));
  }

  async reload(what: 'window' | 'plugin'): Promise<void> {
    const before = await viewFrame(this.page, 'notes.html');
    await before.evaluate(() => document.body.classList.add('before'));
    if (what === 'window') await this.page.reload();
    else appendFileSync(join(this.home.plugins, 'notes/src/notes.ts'), '\n// Edited.');
    await this.frame.locator('body:not(.before) #app').waitFor();
  }
}
