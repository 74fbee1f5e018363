import { AnnotationConfigApplicationContext, Autowired, Component, Inject, Lazy, PostConstruct, PreDestroy, Scope } from 'beanhost';
import fc from 'fast-check';
import { expect, test } from 'vitest';

interface Node {
  needs: number[];
  byField: boolean;
  kind: 'eager' | 'lazy' | 'prototype';
  /** How many turns of the event loop its init takes; 0 is synchronous. */
  turns: number;
}

const SEEDED = { seed: 20261221, numRuns: 120 };

/** Each node needs only earlier ones, and they are registered in a random order. */
const graphs = (maxTurns: number, kinds: Node['kind'][] = ['eager', 'eager', 'lazy', 'prototype']) =>
  fc
    .array(
      fc.record({
        needs: fc.array(fc.nat(), { maxLength: 3 }),
        byField: fc.boolean(),
        kind: fc.constantFrom(...kinds),
        turns: fc.nat(maxTurns),
        place: fc.nat(99),
      }),
      { minLength: 1, maxLength: 14 },
    )
    .map((nodes) =>
      nodes.map((node, index) => ({ ...node, needs: index === 0 ? [] : [...new Set(node.needs.map((each) => each % index))] })),
    );

function build(nodes: (Node & { place: number })[], failing?: number) {
  const log: string[] = [];
  const classes = nodes.map(({ needs, byField, kind, turns }, index) => {
    class Bean {
      ready = false;
      given: Bean[];

      constructor(...given: Bean[]) {
        this.given = given;
      }

      up() {
        const given = byField ? needs.map((each) => this[`field${each}`]) : this.given;
        const finish = () => {
          if (index === failing) throw new Error('boom');
          expect(given.map((each) => each.ready)).toEqual(needs.map(() => true));
          this.ready = true;
          log.push(`up ${index}`);
        };
        if (turns === 0) return finish();
        return (async () => {
          for (let turn = 0; turn < turns; turn++) await new Promise(setImmediate);
          finish();
        })();
      }

      down() {
        log.push(`down ${index}`);
      }
    }
    needs.forEach((each, position) =>
      byField ? Inject(`n${each}`)(Bean.prototype, `field${each}`) : Inject(`n${each}`)(Bean, undefined, position),
    );
    PostConstruct()(Bean.prototype, 'up');
    PreDestroy()(Bean.prototype, 'down');
    Component(`n${index}`)(Bean);
    if (kind !== 'eager') (kind === 'lazy' ? Lazy() : Scope('prototype'))(Bean);
    return Bean;
  });
  const shuffled = classes.map((type, index) => ({ type, place: nodes[index].place })).sort((a, b) => a.place - b.place);
  return { log, context: new AnnotationConfigApplicationContext(...shuffled.map(({ type }) => type)) };
}

const reachable = (nodes: Node[], from: number[]): number[] => [
  ...new Set(from.flatMap((each) => [each, ...reachable(nodes, nodes[each].needs)])),
];
const indices = (log: string[], what: string) => log.filter((line) => line.startsWith(what)).map((line) => Number(line.split(' ')[1]));
const ascending = (list: number[]) => [...list].sort((a, b) => a - b);

test.each([
  ['synchronous', 0],
  ['asynchronous', 3],
])('%s dependencies are made first and destroyed last, each singleton once', async (_, maxTurns) => {
  await fc.assert(fc.asyncProperty(graphs(maxTurns), async (nodes) => {
    const { log, context } = build(nodes);
    await context.refresh();
    await context.close();
    const isSingleton = (index: number) => nodes[index].kind !== 'prototype';
    const needed = reachable(nodes, nodes.flatMap(({ kind }, index) => (kind === 'eager' ? [index] : []))).filter(isSingleton);
    const destroyed = indices(log, 'down');
    expect(ascending(indices(log, 'up').filter(isSingleton))).toEqual(ascending(needed));
    expect(ascending(destroyed)).toEqual(ascending(needed));
    for (const index of needed) {
      const below = reachable(nodes, nodes[index].needs).filter(isSingleton);
      expect(below.filter((each) => destroyed.indexOf(each) < destroyed.indexOf(index))).toEqual([]);
    }
  }), SEEDED);
});

test('a failed refresh destroys exactly the singletons that it finished', async () => {
  await fc.assert(fc.asyncProperty(graphs(3, ['eager']), fc.nat(), async (nodes, pick) => {
    const { log, context } = build(nodes, pick % nodes.length);
    await expect(context.refresh()).rejects.toMatchObject({ name: 'BeanCreationError', cause: { message: 'boom' } });
    expect(ascending(indices(log, 'down'))).toEqual(ascending(indices(log, 'up')));
  }), SEEDED);
});

test('lazy singletons that are asked for at the same time are made once', async () => {
  await fc.assert(fc.asyncProperty(graphs(3, ['lazy']), async (nodes) => {
    const { log, context } = build(nodes);
    await context.refresh();
    const names = nodes.map((_, index) => `n${index}`).reverse();
    const beans = await Promise.all([...names, ...names].map((name) => context.getBeanAsync(name)));
    expect(new Set(beans).size).toBe(nodes.length);
    expect(ascending(indices(log, 'up'))).toEqual(nodes.map((_, index) => index));
    await context.close();
  }), SEEDED);
});

test('two asynchronous beans that need each other through fields both finish', async () => {
  @Component() class Slow {
    @PostConstruct() async up() { await new Promise(setImmediate); }
  }
  @Component() class Left {
    @Autowired() slow!: Slow;
    @Inject('right') right: unknown;
  }
  @Component() class Right {
    @Autowired() left!: Left;
  }
  const context = new AnnotationConfigApplicationContext(Left, Right, Slow);
  await context.refresh();
  expect(context.getBean(Left).right).toBe(context.getBean(Right));
  expect(context.getBean(Right).left).toBe(context.getBean(Left));
});
