// What grows in the growth workload. Each takes P and gives about 10 P things, as { files, answer, failed? }:
// the plugins' files, what the bean `probe:probe` must answer, and how many plugins must fail.
const range = (count) => [...Array(count).keys()];
const triangle = (count) => (count * (count - 1)) / 2;
const idsOf = (group) => range(10).map((i) => group * 10 + i);
const filesFor = (count, make) => Object.assign({}, ...range(count).map(make));

const IMPORTS = `import { ApplicationEventPublisher, Component, EventListener, PostConstruct } from 'beanhost';
import type { BeanDefinitionRegistry, BeanDefinitionRegistryPostProcessor } from 'beanhost';
const tally = globalThis as { total?: number };
`;
const add = (value) => `tally.total = (tally.total ?? 0) + ${value};`;
const component = (heading, body) => `@Component()\nexport class ${heading} { ${body} }\n`;
const probe = (body = 'run() { return tally.total; }', imports = '') => ({
  'probe/src/probe.ts': IMPORTS + imports + component('Probe', body),
});

/** Ten beans, each needing the one before. Every constructor adds its number to the tally, so each must run exactly once. */
const chain = (group) =>
  idsOf(group)
    .map((id, i) => component(`Bean${id}`, `constructor(${i ? `before: Bean${id - 1}` : ''}) { ${add(id)} }`))
    .join('');

export const growthFixtures = {
  plugins: (size) => ({
    files: { ...probe(), ...filesFor(size, (p) => ({ [`p${p}/src/index.ts`]: IMPORTS + chain(p) })) },
    answer: triangle(size * 10),
  }),

  'beans in one plugin': (size) => ({
    files: { ...probe(), ...filesFor(size, (file) => ({ [`probe/src/beans${file}.ts`]: IMPORTS + chain(file) })) },
    answer: triangle(size * 10),
  }),

  // Every listener has an event of its own, which is published once, during the start.
  listeners(size) {
    const file = (group) => IMPORTS + idsOf(group).map((id) => `export class Event${id} {}\n${
      component(`Listener${id}`, `@EventListener() on(event: Event${id}) { ${add(id)} }`)}`).join('') + component(`Publisher${group}`, `
      constructor(private readonly events: ApplicationEventPublisher) {}
      @EventListener() on(event: ContextRefreshedEvent) { ${idsOf(group)
        .map((id) => `this.events.publishEvent(new Event${id}());`)
        .join(' ')} }`,
      );
    const source = (group) => ({ [`p${group}/src/index.ts`]: `import { ContextRefreshedEvent } from 'beanhost';\n${file(group)}` });
    return { files: { ...probe(), ...filesFor(size, source) }, answer: triangle(size * 10) };
  },

  'definitions from a processor': (size) => ({
    files: {
      ...probe(),
      'probe/src/processor.ts': `${IMPORTS}export class Made { constructor(id: number) { ${add('id')} } }\n${
        component('Processor implements BeanDefinitionRegistryPostProcessor', `
          postProcessBeanDefinitionRegistry(registry: BeanDefinitionRegistry) {
            for (let id = 0; id < ${size * 10}; id++) {
              registry.registerBeanDefinition('made' + id, { beanClass: Made, constructorArgs: [id] });
            }
          }`)}`,
    },
    answer: triangle(size * 10),
  }),

  // The plugins form a binary tree. Each bean gets a bean of its parent plugin by interface, and tallies that one's number.
  'injection by interface across plugins'(size) {
    const parentOf = (p) => (p - 1) >> 1;
    const source = (p) => IMPORTS + idsOf(p).map((id, i) => {
      const needed = `Port${parentOf(p) * 10 + i}`;
      const constructor = p ? `constructor(port: ${needed}) { ${add('port.id')} }` : '';
      return `${p ? `import type { ${needed} } from 'p${parentOf(p)}';\n` : ''}export interface Port${id} { id: number }\n${
        component(`Adapter${id} implements Port${id}`, `id = ${id}; ${constructor}`)}`;
    }).join('');
    const answer = range(size).slice(1).flatMap((p) => idsOf(parentOf(p))).reduce((sum, id) => sum + id, 0);
    return { files: { ...probe(), ...filesFor(size, (p) => ({ [`p${p}/src/index.ts`]: source(p) })) }, answer };
  },

  // Each plugin has a list of its own ten beans, and the probe a list of everyone's.
  'lists of beans'(size) {
    const source = (p) => `${IMPORTS}import type { Part } from 'api';\nexport interface Own { id: number }\n${
      idsOf(p).map((id) => component(`Part${id} implements Part, Own`, `id = ${id};`)).join('')}${
      component('Collector', `constructor(own: Own[]) { for (const { id } of own) ${add('id')} }`)}`;
    const sumParts =
      'constructor(private readonly parts: Part[]) {} run() { return this.parts.reduce((sum, { id }) => sum + id, tally.total); }';
    const files = {
      'api.ts': 'export interface Part { id: number }\n',
      ...probe(sumParts, "import type { Part } from 'api';\n"),
      ...filesFor(size, (p) => ({ [`p${p}/src/index.ts`]: source(p) })),
    };
    return { files, answer: 2 * triangle(size * 10) };
  },

  // A plugin fails after its ten beans have started, so they have to be destroyed.
  'a tenth of the plugins failing'(size) {
    const fails = (p) => p % 10 === 5;
    const fault = (p) =>
      component('Fault', `constructor(last: Bean${p * 10 + 9}) {} @PostConstruct() start() { throw new Error('on purpose'); }`);
    const files = { ...probe(), ...filesFor(size, (p) => ({ [`p${p}/src/index.ts`]: IMPORTS + chain(p) + (fails(p) ? fault(p) : '') })) };
    return { files, answer: triangle(size * 10), failed: range(size).filter(fails).length };
  },
};
