import { expect, test } from 'vitest';
import { Project } from './project';

test('a closed host keeps none of its modules alive, even one that decorates a class at run time', async () => {
  const project = new Project('commonjs', {
    'home/plugins/p.ts': `import { Component, Configuration } from 'beanhost';
      @Configuration() export class A { constructor() { Component()(class {}); (globalThis as any).classes.push(new WeakRef(A)); } }`,
    'main.js': `const { PluginHost } = require('beanhost/host');
      globalThis.classes = [];
      (async () => {
        const host = new PluginHost({ home: 'home', bundled: false });
        await host.start();
        for (let count = 1; count < 20; count++) await host.reload();
        await new Promise((resolve) => setTimeout(resolve));
        gc();
        console.log(classes.length, classes.slice(0, -2).filter((each) => each.deref()).length);
        await host.close();
      })();`,
  });
  expect(await project.node('--expose-gc', 'main.js')).toBe('20 0');
});
