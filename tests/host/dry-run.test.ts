import { expect, test } from 'vitest';
import { source, startHost } from './plugins';

/** The plugin's state, and then its warnings. */
async function check(code: string, yaml = 'a: 1'): Promise<string[]> {
  const { host, states } = await startHost({
    'shop/package.json': '{ "beanhost": { "lazy": true } }',
    'shop/index.ts': source(`import { ConfigurationProperties, Qualifier, Scope, type ObjectProvider } from 'beanhost'; ${code}`),
    'shop/shop.yaml': yaml,
  }, { dryRun: true });
  return [states().shop, ...host.report().warnings.map(({ code: problem }) => problem)];
}

const job = (parameters: string): string => `@Component() @Scope('prototype') export class Job { constructor(${parameters}) {} }`;
const bean = (options: string, made: string): string => `
  export class Pool { open() {} shut = () => {}; } class BigPool extends Pool { fill() {} }
  @Configuration() export class Setup { @Bean(${options}) pool(): Pool { return ${made}; } }`;
const settings = (field: string): string => `@Settings() export class Options { ${field} }`;

test.each([
  [job('name: string, tries: number, done: () => void, options: { a: 1 }, tags: string[], any'), ['active']],
  [`${job('name: string')} @Component() export class Boss { constructor(jobs: ObjectProvider<Job>) {} }`, ['active']],
  [`${job('name: string')} @Component() export class Boss { constructor(job: Job) {} }`, ['failed']],
  [`interface Clock { now(): number } ${job('name: string, clock: Clock')}`, ['active', 'missing-bean']],
  [job("@Qualifier('title') name: string"), ['failed']],
  [bean("{ initMethod: 'nope' }", 'new Pool()'), ['active', 'invalid-definition']],
  [bean("{ destroyMethod: 'nope' }", 'new BigPool()'), ['active', 'invalid-definition']],
  [bean("{ initMethod: 'open', destroyMethod: 'shut' }", 'new BigPool()'), ['active']],
  [bean("{ initMethod: 'fill' }", '[new BigPool()][0]'), ['active']],
  [settings("@Setting({ min: 1 }) a = 'a'; @Setting({ pattern: 'a' }) b = 1;"), ['active', 'unexpected-argument', 'unexpected-argument']],
  [settings("@Setting({ min: 1, integer: true }) a = 1; @Setting({ pattern: 'a' }) b = ['a'];"), ['active']],
])('a dry run of %s', async (code, expected) => {
  expect(await check(code)).toEqual(expected);
});

test.each([
  ["password = '';", 'pasword: 1', ['active', 'unknown-property']],
  ['constructor(readonly pool: { max?: number }) {}', 'pool: { mx: 1 }', ['active', 'unknown-property']],
  ['ports = [80, 443];', '"ports[5]": 1', ['active', 'unknown-property']],
  ['size: [number, number] = [1, 1];', 'size: [1]', ['failed']],
  ['limits = makeLimits(); pool = { max: 1 };', 'limits: { low: 1 }, pool: { max: 2 }', ['active']],
  ['ports: number[] = makePorts(); size: [number, number] = makeSize();', '"ports[1]": 1, "size[0]": 2', ['active']],
  ['tills: { name: string; lanes: number }[] = makeTills();', '"tills[1].lanes": 1', ['active']],
])('a dry run binds %s to %s', async (body, yaml, expected) => {
  const code = `@ConfigurationProperties('shop') @PropertySource('./shop.yaml') export class Shop { ${body} }`;
  expect(await check(code, `shop: { ${yaml} }`)).toEqual(expected);
});
