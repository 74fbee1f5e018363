import fc from 'fast-check';
import { expect, test } from 'vitest';
import { source, startHost, trace } from './plugins';

const meddle = `for (const name of registry.getBeanDefinitionNames().filter((each) => each.endsWith(':main'))) {
  registry.getBeanDefinition(name).propertyValues = { mark: 'edited' };
}`;
const LATE = "@Component() export class Late { constructor(main: Main) { throw new Error('late'); } }";

const FAULTS: Record<string, string> = {
  syntax: 'class {',
  import: 'throw null;',
  constructor: LATE,
  rejection: "@Component() export class Late { @PostConstruct() async init() { await new Promise(setImmediate); throw 'no'; } }",
  missing: 'interface Absent {} @Component() export class Needy { constructor(absent: Absent) {} }',
  misuse: "@Component() export class Odd { @Command({ title: '' }) run() {} }",
  editsAndThrows: `@Component() export class P { postProcessBeanDefinitionRegistry(registry) { ${meddle} throw new Error('no'); } }`,
  editsAndFailsLater: `@Component() export class P { postProcessBeanDefinitionRegistry(registry) { ${meddle} } } ${LATE}`,
  removesAndThrows: `@Component() export class P { postProcessBeanFactory(registry) {
    for (const name of registry.getBeanDefinitionNames().filter((each) => each.endsWith(':main'))) registry.removeBeanDefinition(name);
    throw new Error('no'); } }`,
  wrapsAndFailsLater: `@Component() export class P {
    postProcessAfterInitialization(bean, name) {
      return name.endsWith(':main') ? Object.assign(Object.create(bean), { mark: 'wrapped' }) : bean; } } ${LATE}`,
};

interface Sketch {
  readonly needs: readonly number[];
  readonly collects: boolean;
  readonly waits: boolean;
  readonly fault: string | null;
}

const sketches = fc.array(fc.record({
  needs: fc.array(fc.nat(), { maxLength: 2 }),
  collects: fc.boolean(),
  waits: fc.boolean(),
  fault: fc.option(fc.constantFrom(...Object.keys(FAULTS)), { freq: 2 }),
}), { minLength: 3, maxLength: 9, size: 'max' });

/** The order of ids differs from the order of dependencies. */
const idOf = (index: number): string => `p${(index * 7) % 10}`;
const needsOf = ({ needs }: Sketch, index: number): number[] => (index === 0 ? [] : [...new Set(needs.map((each) => each % index))]);

function sourceOf(sketch: Sketch, index: number): string {
  const needs = needsOf(sketch, index);
  return source(`import type { Part } from 'parts';
    ${needs.map((each) => `import { Main as Main${each} } from '${idOf(each)}';`).join('\n')}
    @Component() export class Piece implements Part { id = '${idOf(index)}'; }
    @Component() export class Main {
      mark = 'plain';
      constructor(${[...needs.map((each) => `readonly main${each}: Main${each}`),
        ...(sketch.collects ? ['readonly parts: Part[]'] : [])].join(', ')}) {}
      @PostConstruct() init() { trace.push('up'); ${sketch.waits ? 'return new Promise(setImmediate);' : ''} }
      @PreDestroy() close() { trace.push('down'); }
      show() { return [this.mark, this.parts?.map((part) => part.id), ${needs.map((each) => `this.main${each}.show()`).join(', ')}]; }
    }
    ${sketch.fault ? FAULTS[sketch.fault] : ''}`);
}

async function outcome(plugins: readonly (readonly [Sketch, number])[]): Promise<unknown> {
  const lines = trace();
  const files = Object.fromEntries(plugins.map(([sketch, index]) => [`${idOf(index)}.ts`, sourceOf(sketch, index)]));
  const { host } = await startHost({ ...files, 'parts.ts': 'export interface Part { id: string }' });
  const report = host.report();
  const active = report.plugins.filter(({ state }) => state === 'active').map(({ id }) => id);
  const beans = report.beans.map(({ name, scope, created, dependencies }) => ({
    name,
    scope,
    created,
    dependencies: dependencies.toSorted(),
  }));
  const shown = active.filter((id) => id !== 'parts').map((id) => host.context.getBean<{ show(): unknown }>(`${id}:main`).show());
  await host.close();
  return { active, beans, shown, leftOpen: lines.filter((line) => line === 'up').length - lines.filter((line) => line === 'down').length };
}

test('the survivors of random faults have the beans of a start without the faulty plugins', async () => {
  await fc.assert(fc.asyncProperty(sketches, async (all) => {
    const lost = new Set<number>();
    all.forEach((sketch, index) => (sketch.fault || needsOf(sketch, index).some((each) => lost.has(each))) && lost.add(index));
    const plugins = all.map((sketch, index) => [sketch, index] as const);
    expect(await outcome(plugins)).toEqual(await outcome(plugins.filter(([, index]) => !lost.has(index))));
  }), { seed: 20_240_607, numRuns: Number(process.env.RANDOM_RUNS ?? 30) });
});
