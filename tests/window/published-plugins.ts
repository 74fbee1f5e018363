import type { Files } from '../support/scratch';

/** A package that Browse finds. */
export function pluginPackage(name: string, version: string, more: object = {}, code = `export const version = '${version}';`): Files {
  const service = `import { Service } from 'beanhost';\n@Service() export class Main {}`;
  return { 'package.json': JSON.stringify({ name, version, keywords: ['beanhost-plugin'], ...more }), 'index.ts': `${service}\n${code}` };
}

/** An npm package that is no plugin. */
export const SHOUT: Files = {
  'package.json': JSON.stringify({ name: 'shout', version: '1.0.0', main: 'index.js' }),
  'index.js': 'exports.shout = (text) => text.toUpperCase();',
};

/** Its command adds its version to a stored list, and gives the list through an npm package. */
export function tally(version: string): Files {
  const code = `import { Command, PluginContext } from 'beanhost/plugin';
    import { shout } from 'shout';
    @Service() export class Tally {
      constructor(private readonly context: PluginContext) {}
      @Command({ title: 'Tally' }) add() {
        return shout(this.context.storage.update<string[]>('marks', (marks = []) => [...marks, 'v${version}']).join(' '));
      }
    }`;
  return pluginPackage('tally', version, { description: 'Keeps a tally.', dependencies: { shout: '^1.0.0' } }, code);
}
