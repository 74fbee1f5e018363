// Lookups that are repeated take shorter ways, which must give what the first one gave.
import { AnnotationConfigApplicationContext, Component, PostConstruct, Scope } from 'beanhost';
import { expect, test } from 'vitest';

let failing = false;

@Component() class Shared {}

@Scope('prototype') class Leaf {
  constructor(readonly shared: Shared) {
    if (failing) throw new Error('boom');
  }
}

@Scope('prototype') class Tree {
  constructor(readonly left: Leaf, readonly right: Leaf) {}
}

const often = <T>(get: () => T): T[] => Array.from({ length: 50 }, get);

async function warmedUp() {
  failing = false;
  const context = new AnnotationConfigApplicationContext(Shared, Leaf, Tree);
  await context.refresh();
  return { context, trees: often(() => context.getBean(Tree)) };
}

test('every tree of prototypes is new, and shares its singletons', async () => {
  const { context, trees } = await warmedUp();
  expect(new Set(trees.flatMap((tree) => [tree, tree.left, tree.right])).size).toBe(150);
  expect(new Set(trees.map((tree) => tree.right.shared))).toEqual(new Set([context.getBean(Shared)]));
});

test('a constructor that throws is reported with its path, however often it worked before', async () => {
  const { context } = await warmedUp();
  failing = true;
  expect(() => context.getBean(Tree)).toThrow(expect.objectContaining({
    name: 'BeanCreationError',
    problem: expect.objectContaining({ path: [{ name: 'tree' }, { name: 'leaf' }] }),
  }));
});

test('a post-processor that is added later sees every prototype from then on', async () => {
  const { context } = await warmedUp();
  const seen: string[] = [];
  context.getBeanFactory().addBeanPostProcessor({ postProcessAfterInitialization: (_, name) => void seen.push(name) });
  often(() => context.getBean(Tree));
  expect(seen).toEqual(often(() => ['leaf', 'leaf', 'tree']).flat());
});

test('an init method runs on every prototype', async () => {
  @Scope('prototype') class Counted {
    isReady = false;
    @PostConstruct() up() { this.isReady = true; }
  }
  const context = new AnnotationConfigApplicationContext(Counted);
  await context.refresh();
  expect(often(() => context.getBean(Counted).isReady)).toEqual(often(() => true));
});

test('a replaced definition is seen at once, also by the prototypes that need it', async () => {
  class Other extends Shared {}
  const { context } = await warmedUp();
  context.getBean(Shared);
  context.registerBeanDefinition('shared', { beanClass: Other });
  expect(context.getBean(Shared)).toBeInstanceOf(Other);
  expect(context.getBean(Tree).left.shared).toBeInstanceOf(Other);
});

test('a closed context gives out nothing that it remembered', async () => {
  const { context } = await warmedUp();
  context.getBean(Shared);
  await context.close();
  for (const type of [Shared, Tree]) {
    expect(() => context.getBean<unknown>(type)).toThrow(expect.objectContaining({ code: 'context-closed' }));
  }
});
