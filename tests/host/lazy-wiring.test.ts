import type { PluginHost } from 'beanhost/host';
import { expect, test } from 'vitest';
import { manifest, source, startHost, trace } from './plugins';

const NEEDY = {
  'needy/package.json': manifest('needy', { lazy: true }),
  'needy/index.ts': source(`import { Qualifier } from 'beanhost';
    trace.push('module');
    @Component() export class Panel { constructor(@Qualifier('store') readonly store: object) {} }`),
};
const STORE = source("@Component('store') export class Store {}");

const faults = (host: PluginHost): string[] => host.report().warnings.flatMap(({ bean, code }) => (bean ? `${bean} ${code}` : []));

/** Listens, since asking for a report may itself run a module. */
const nextWarning = (host: PluginHost): Promise<unknown> =>
  new Promise((resolve) => host.onEvent((event) => event.type === 'warning' && resolve(event)));

test('a lazy bean that lacks a dependency is warned of after the start, and its plugin sleeps on', async () => {
  const ran = trace();
  const { host, states } = await startHost(NEEDY);
  expect(faults(host)).toEqual([]);
  await expect.poll(() => faults(host)).toEqual(['needy:panel missing-bean']);
  expect(states()).toEqual({ needy: 'active' });
  expect(ran).toEqual([]);
});

test('the warning goes with the change that brings the bean, and comes back when that bean leaves', async () => {
  const { host } = await startHost({ ...NEEDY, 'store.ts': STORE });
  await host.setEnabled('store', false);
  await expect.poll(() => faults(host)).toEqual(['needy:panel missing-bean']);
  await host.setEnabled('store', true);
  expect(faults(host)).toEqual([]);
});

test('a warning that still stands after a change is not told again', async () => {
  const { host } = await startHost({ ...NEEDY, 'other.ts': source('@Component() export class Other {}') });
  await nextWarning(host);
  await host.retry('other');
  expect(faults(host)).toEqual(['needy:panel missing-bean']);
  expect(host.events().filter(({ type }) => type === 'warning')).toHaveLength(1);
});

test('a dependency that only running the module could tell is left alone, and the bean works later', async () => {
  const ran = trace();
  const { host } = await startHost({
    ...NEEDY,
    'shy/package.json': manifest('shy', { lazy: true }),
    'shy/index.ts': source(`import { Qualifier } from 'beanhost';
      trace.push('shy');
      const pick = (): string => ['sh', 'elf'].join('');
      @Component() export class Shelf { size = 3; }
      @Component() export class Shy { constructor(@Qualifier(pick()) readonly shelf: Shelf) {} size() { return this.shelf.size; } }`),
  });
  await nextWarning(host);
  expect(ran).toEqual([]);
  expect(await host.call('shy:shy', 'size', [])).toBe(3);
  expect(faults(host)).toEqual(['needy:panel missing-bean']);
});

test('a cycle of lazy beans is warned of', async () => {
  const { host } = await startHost({
    'ring.ts': source(`@Component() @Lazy() export class Hen { constructor(egg: Egg) {} }
      @Component() @Lazy() export class Egg { constructor(hen: Hen) {} }`),
  });
  await expect.poll(() => faults(host)).toEqual(['ring:egg circular-dependency']);
});
