import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { writeFolder } from './write-folder';

const SOURCE = `// Change this file and save it: the app picks the change up by itself.
import { Service } from 'beanhost';
import { Command } from 'beanhost/plugin';

@Service()
export class Clock {
  partOfDay(): string {
    const hour = new Date().getHours();
    return hour < 12 ? 'morning' : hour < 18 ? 'afternoon' : 'evening';
  }
}

@Service()
export class Greeter {
  // The host sees the type, and passes the Clock in.
  constructor(private readonly clock: Clock) {}

  // Press Ctrl+K (Cmd+K on a Mac) to find it.
  @Command({ title: 'Say hello' })
  hello(): string {
    return \`Hello, and good \${this.clock.partOfDay()}!\`;
  }
}
`;

/** Writes a small plugin to learn from, under a name that nothing in `folder` has, and that is none of `ids`. */
export function createExamplePlugin(folder: string, ids: readonly string[] = []): { id: string; path: string } {
  const taken = new Set((existsSync(folder) ? readdirSync(folder) : []).map((name) => name.toLowerCase().split('.')[0]));
  for (const other of ids) taken.add(other.toLowerCase());
  let id = 'hello';
  for (let number = 2; taken.has(id); number++) id = `hello-${number}`;
  const manifest = { name: id, version: '1.0.0', description: 'An example to read and change.', beanhost: { lazy: true } };
  const path = join(folder, id);
  writeFolder(path, { 'package.json': `${JSON.stringify(manifest, undefined, 2)}\n`, 'src/index.ts': SOURCE });
  return { id, path };
}
