import type { PluginHost } from 'beanhost/host';
import { expect, test } from 'vitest';
import { manifest, source, startHost, trace } from './plugins';

const warnings = (host: PluginHost): string[] => host.report().warnings.map(({ plugin, code }) => `${plugin} ${code}`);
const TYPO = source('@Component() export class Till { @Autowired({ require: false }) other?: Date; }');

test('an option with no effect is warned of after the start, and no longer once it is corrected', async () => {
  const { host, edit } = await startHost({ 'shop.ts': TYPO });
  expect(warnings(host)).toEqual([]);
  await expect.poll(() => warnings(host)).toEqual(['shop unknown-option']);
  await edit('shop', TYPO.replace('require:', 'required:'));
  expect(warnings(host)).toEqual([]);
});

test("a dry run checks the use of another plugin's annotation by its type, and runs no module for it", async () => {
  const ran = trace();
  const { host } = await startHost({
    'jobs/package.json': manifest('jobs'),
    'jobs/index.ts': `import { defineAnnotation } from 'beanhost'; trace.push('jobs');
      export const Job = defineAnnotation<{ retries?: number }>('Job');`,
    'shop.ts': source(`import { Job } from 'jobs'; trace.push('shop');
      @Component() @Lazy() export class Till { @Job({ retrys: 1 }) count() {} }`),
  }, { dryRun: true });
  expect(host.report().warnings).toMatchObject([
    { plugin: 'shop', position: { line: 2 }, message: expect.stringContaining('Did you mean "retries"?') },
  ]);
  expect(ran).toEqual([]);
});

test('an icon that the window does not have is warned of', async () => {
  const { host } = await startHost({ 'shop/index.ts': source("@View({ icon: 'stra' }) export class Page {}"), 'shop/index.html': '' });
  expect(host.report().warnings).toMatchObject([{ code: 'unexpected-argument', message: expect.stringContaining('Did you mean "star"?') }]);
});

test('a class with annotations for a bean, and no stereotype, is warned of', async () => {
  const { host } = await startHost({
    'shop.ts': source('@Component() export class Till {} export class Ear { @EventListener() on(event: Till) {} } @Lazy() class Idle {}'),
  });
  expect(warnings(host)).toEqual(['shop not-a-bean', 'shop not-a-bean']);
});

test('a plugin that is given a null bean still starts, with a warning', async () => {
  const { host, states } = await startHost({
    'shop.ts': source(`@Configuration() export class Setup { @Bean() day(): Date { return null; } }
      @Component() export class Till { constructor(day: Date) {} }`),
  });
  expect(states()).toEqual({ shop: 'active' });
  expect(warnings(host)).toEqual(['shop no-instance']);
});

const SHOP = source(`import { ConfigurationProperties } from 'beanhost';
  @ConfigurationProperties('shop') export class Shop { tills = 1; prices: Record<string, number> = {}; all() { return { ...this }; } }`);
const supplying = (properties: object): string => source(`import { Environment, MapPropertySource } from 'beanhost';
  @Component() export class Supply {
    postProcessBeanFactory(factory) {
      factory.getBean(Environment).getPropertySources().addFirst(new MapPropertySource('supply', ${JSON.stringify(properties)}));
    }
  }`);

test('bound properties follow the keys that a live change brings and takes away', async () => {
  const { host, edit } = await startHost({ 'shop.ts': SHOP, 'supply.ts': supplying({ 'shop.tills': '2' }) });
  expect(await host.call('shop:shop', 'all', [])).toEqual({ tills: 2, prices: {} });
  await edit('supply', supplying({ 'shop.tills': '2', 'shop.prices.tea': '3' }));
  expect(await host.call('shop:shop', 'all', [])).toEqual({ tills: 2, prices: { tea: 3 } });
  await host.setEnabled('supply', false);
  expect(await host.call('shop:shop', 'all', [])).toEqual({ tills: 1, prices: {} });
});

test('binding and listener conditions work with standard decorators', async () => {
  const { host } = await startHost({
    'shop/tsconfig.json': '{}',
    'shop/index.ts': source(`import { ConfigurationProperties } from 'beanhost';
      @ConfigurationProperties('shop') export class Shop {
        heard: number[] = [];
        constructor(readonly tills: number) {}
        @EventListener({ condition: '#day.getTime() > 1' }) on(day: Date) { this.heard.push(day.getTime()); }
      }`),
    'supply.ts': supplying({ 'shop.tills': '2' }),
  });
  for (const ms of [1, 2]) host.context.publishEvent(new Date(ms));
  expect(host.context.getBean('shop:shop')).toEqual({ tills: 2, heard: [2] });
});

test('a change to other keys leaves the bound bean as it is', async () => {
  const { host, edit } = await startHost({ 'shop.ts': SHOP, 'supply.ts': supplying({ 'shop.tills': '2' }) });
  const before = host.context.getBean('shop:shop');
  await edit('supply', supplying({ 'shop.tills': '2', 'other.tills': '3' }));
  expect(host.context.getBean('shop:shop')).toBe(before);
});

test("a dry run finds a lazy bean's wrong property", async () => {
  const files = { 'shop.ts': SHOP.replace('export class', '@Lazy() export class'), 'supply.ts': supplying({ 'shop.tills': 'many' }) };
  const { problemOf } = await startHost(files, { dryRun: true });
  expect(problemOf('shop')).toContain('the property "shop.tills" is wrong');
});

test('an inner bean hears each event once after its holder has been made again', async () => {
  const heard = trace();
  const { host } = await startHost({
    'shop/index.ts': source(`import { ImportResource, type ApplicationListener } from 'beanhost';
      export class Ear implements ApplicationListener<Date> { onApplicationEvent(event: Date) { trace.push('heard'); } }
      export class Head { ear: Ear; @Value('\${shop.tills:1}') tills: number; }
      @Configuration() @ImportResource('./beans.xml') export class Setup {}`),
    'shop/beans.xml': '<beans><bean class="./index#Head"><property name="ear"><bean class="./index#Ear"/></property></bean></beans>',
    'supply.ts': supplying({ 'shop.tills': '2' }),
  });
  await host.setEnabled('supply', false);
  host.context.publishEvent(new Date());
  expect(heard).toEqual(['heard']);
});
