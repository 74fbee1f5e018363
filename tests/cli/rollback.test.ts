import { expect, test } from 'vitest';
import { source } from '../host/plugins';
import { TestHome } from '../support/cli';

const VICTIM = source(`
  export interface Tool { name: string }
  @Component() export class Kept { label = 'original'; constructor() { console.log('UP kept'); } }
  @Component() export class Edited { label = 'original'; }
  @Component() export class Removed { label = 'original'; }
  @Component() export class Replaced { label = 'original'; }
  @Component() export class Own implements Tool { name = 'own'; }
  @Component() export class Summary {
    constructor(private kept: Kept, private edited: Edited, private removed: Removed, private replaced: Replaced, private tools: Tool[]) {}
    read() {
      return [...[this.kept, this.edited, this.removed, this.replaced].map((each) => each.label), ...this.tools.map((each) => each.name)];
    }
  }`);
const UNTOUCHED = '["original","original","original","original","own"]\n';

const MEDDLING = `
  registry.removeBeanDefinition('victim:removed');
  registry.registerBeanDefinition('victim:replaced', { beanClass: Object });
  const definition = registry.getBeanDefinition('victim:edited');
  definition.propertyValues = { label: 'edited' };
  definition.scope = 'prototype';`;

async function readSummary(attacker: string): Promise<{ stdout: string; stderr: string; failed: string[] }> {
  const home = new TestHome({ 'victim.ts': VICTIM, 'vandal.ts': source(attacker) });
  const { stdout, stderr } = await home.run('call', 'victim:summary', 'read');
  return { stdout, stderr, failed: [...stderr.matchAll(/Not started \((.+?)\)/g)].map(([, id]) => id) };
}

test('all that a registry post-processor did before it threw is undone', async () => {
  const result = await readSummary(
    `@Component() export class P { postProcessBeanDefinitionRegistry(registry) { ${MEDDLING} throw new Error('no'); } }`,
  );
  expect(result).toMatchObject({ stdout: UNTOUCHED, failed: ['vandal'] });
  expect(result.stderr.match(/UP kept/g)).toHaveLength(1);
});

test("a processor's changes are undone when another bean of its plugin fails later", async () => {
  const result = await readSummary(`import type { Tool } from 'victim';
    @Component() export class P {
      postProcessBeanDefinitionRegistry(registry) { registry.getBeanDefinition('victim:edited').propertyValues = { label: 'edited' }; }
    }
    @Component() export class Extra implements Tool { name = 'extra'; }
    @Component() export class Late { constructor() { throw new Error('late'); } }`);
  expect(result).toMatchObject({ stdout: UNTOUCHED, failed: ['vandal'] });
  expect(result.stderr.match(/UP kept/g)).toHaveLength(1);
});

test("a bean post-processor that throws on another's bean fails its own plugin, and what it wrapped is made again", async () => {
  const result = await readSummary(`@Component() export class P {
    postProcessAfterInitialization(bean, name) {
      if (name === 'victim:edited') return { label: 'wrapped' };
      if (name === 'victim:replaced') throw new Error('no');
      return bean;
    } }`);
  expect(result).toMatchObject({ stdout: UNTOUCHED, failed: ['vandal'] });
  expect(result.stderr.match(/UP kept/g)).toHaveLength(1);
});

test.each(["name, 'Not like that.'", "'Not like that.'"])(
  "a post-processor fails a bean's plugin with InvalidBeanError(%s)",
  async (args) => {
    const result = await readSummary(`@Component() export class P {
    postProcessBeforeInitialization(bean, name) { if (name === 'victim:edited') throw new InvalidBeanError(${args}); } }`);
  expect(result).toMatchObject({
    stdout: '',
    failed: ['victim'],
    stderr: expect.stringMatching(/not like that[^]*victim\.ts:4[^]*Fix: /i),
  });
});
