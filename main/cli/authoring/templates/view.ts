import { quoted, type Template } from './project';

const source = (title: string): string => `import { Expose, PluginContext, View } from 'beanhost/plugin';

@View({ title: ${quoted(title)}, page: '../page/index.html' })
export class Counter {
  constructor(private readonly plugin: PluginContext) {}

  // The page can call only methods with @Expose.
  @Expose()
  count(): number {
    return this.plugin.storage.get('count', 0);
  }

  @Expose()
  increment(): number {
    return this.plugin.storage.update<number>('count', (count = 0) => count + 1);
  }
}
`;

const PAGE = `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <title>Counter</title>
    <link rel="stylesheet" href="./style.css">
    <script type="module" src="./main.ts"></script>
  </head>
  <body>
    <main>
      <h1>Counter</h1>
      <p>Clicks so far: <output></output></p>
      <button type="button">Count one more</button>
    </main>
  </body>
</html>
`;

const SCRIPT = `// This runs in the page. It takes only types from the plugin's source.
import { bean } from 'beanhost/view';
import type { Counter } from '../src/index';

const counter = bean<Counter>('counter');
const output = document.querySelector('output')!;

function show(count: Promise<number>): void {
  count.then(
    (value) => (output.textContent = String(value)),
    (error: Error) => (output.textContent = error.message),
  );
}

document.querySelector('button')!.addEventListener('click', () => show(counter.increment()));
show(counter.count());
`;

const STYLE = `/* The --bh-* variables follow the window's theme. */
body {
  margin: 24px;
  background: var(--bh-background);
  color: var(--bh-text);
  font: var(--bh-font-size) var(--bh-font);
}

button {
  padding: 6px 12px;
  border: 0;
  border-radius: var(--bh-radius);
  background: var(--bh-accent);
  color: var(--bh-on-accent);
  font: inherit;
}
`;

export const viewTemplate: Template = {
  description: 'Adds a page to the sidebar.',
  files: (title) => ({ 'src/index.ts': source(title), 'page/index.html': PAGE, 'page/main.ts': SCRIPT, 'page/style.css': STYLE }),
  test: {
    name: 'the counter counts',
    body: `const counter = /** @type {import('../src/index').Counter} */ (plugin.getBean('counter'));
counter.increment();
assert.equal(counter.count(), 1);`,
  },
};
