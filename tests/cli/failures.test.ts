import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { manifest, source } from '../host/plugins';
import { TestHome, type CheckResult } from '../support/cli';

const bystander = (id: string): string =>
  source(
    `@Component() export class Bystander { constructor() { console.log('UP ${id}'); } ` +
      `@PreDestroy() down() { console.log('DOWN ${id}'); } }`,
  );
const times = (text: string, line: string): number => text.split(/\r?\n/).filter((each) => each === line).length;

describe('a fault fails one plugin, with its cause, place and fix', () => {
  // In each, the fault is on line 2.
  const faults: Record<string, [body: string, cause: string]> = {
    syntax: ['\nexport class {{ ', 'syntax'],
    'import-throws': ["\nthrow new Error('on import');\n@Component() export class A {}", 'on import'],
    'import-throws-null': ['\n@Component() export class A {} throw null;', 'null'],
    'constructor-throws': ["@Component() export class A {\nconstructor() { throw new Error('in constructor'); } }", 'in constructor'],
    'constructor-throws-null': ['\n@Component() export class A { constructor() { throw null; } }', 'null'],
    'init-throws': ["@Component() export class A {\n@PostConstruct() init() { throw new Error('in init'); } }", 'in init'],
    'init-rejects-undefined': [
      '\n@Component() export class A { @PostConstruct() async init() { await 0; throw undefined; } }',
      'undefined',
    ],
    'init-hangs': ['\n@Component() export class A { @PostConstruct() init() { return new Promise(() => {}); } }', '700 ms'],
    missing: ['interface Store {}\n@Component() export class A { constructor(store: Store) {} }', 'Store'],
    ambiguous: ['interface S {} @Component() export class X implements S {} @Component() export class Y implements S {}\n'
      + '@Component() export class A { constructor(s: S) {} }', 'ambiguous:y'],
    'needs-absent': ["\nimport { thing } from 'absent-plugin'; @Component() export class A { thing = thing; }", 'absent-plugin'],
    'endless-processors': [
      'let n = 0;\n@Component() export class A { ' +
        'postProcessBeanDefinitionRegistry(r) { r.registerBeanDefinition("p" + n++, { beanClass: A }); } }',
      'processor',
    ],
  };
  let report: CheckResult;

  beforeAll(async () => {
    report = await new TestHome({
      ...Object.fromEntries(Object.entries(faults).map(([id, [body]]) => [`${id}.ts`, source(body)])),
      'a-first.ts': bystander('first'),
      'z-last.ts': bystander('last'),
      'half.ts': source(`export const shared = 1;
        @Component() export class Opened {
          constructor(context: PluginContext) { context.own(() => console.log('OWNED half')); }
          @PreDestroy() close() { console.log('DOWN half'); }
          @Command({ title: 'Gone' }) gone() {}
        }
        @Component() export class Broken { constructor(opened: Opened) { throw new Error('half way'); } }`),
      'child.ts': source("import { shared } from 'half'; export const again = shared; @Component() export class A {}"),
      'grandchild.ts': source(
        "import { again } from 'child'; @Component() export class A { constructor() { console.log('UP grandchild', again); } }",
      ),
      'optional/package.json': manifest('optional', { optionalDependencies: { half: '*' } }),
      'optional/index.ts': bystander('optional'),
      'old/package.json': manifest('old', { dependencies: { optional: '^2' } }),
      'old/index.ts': bystander('old'),
      'future/package.json': manifest('future', {}, { engines: { beanhost: '>=99' } }),
      'future/index.ts': bystander('future'),
      'hen.ts': "import { egg } from 'egg'; export const hen = () => egg;",
      'egg.ts': "import { hen } from 'hen'; export const egg = () => hen;",
    }).check('--set', 'beanhost.startTimeoutMs=700');
  });

  test.each(Object.entries(faults))('%s', (id, [, cause]) => {
    const { state, problem } = report.plugin(id);
    expect(state).toBe('failed');
    expect(problem?.message).toContain(cause);
    expect(problem?.message).toContain(`${id}.ts:2`);
    expect(problem?.message).toContain('Fix: ');
    expect(report.beans.filter(({ plugin }) => plugin === id)).toEqual([]);
  });

  test('the others start and stop exactly once', () => {
    expect(report.code).toBe(1);
    for (const id of ['first', 'last', 'optional']) {
      expect([times(report.stderr, `UP ${id}`), times(report.stderr, `DOWN ${id}`)]).toEqual([1, 1]);
    }
  });

  test('what a failed plugin had started is destroyed, and what it added vanishes', () => {
    expect(report.stderr.match(/(DOWN|OWNED) (half|last)/g)).toEqual(['DOWN half', 'OWNED half', 'DOWN last']);
    expect(report.commands).toEqual([]);
  });

  test('dependents are blocked, and say by what', () => {
    expect([report.states.child, report.states.grandchild]).toEqual(['blocked', 'blocked']);
    expect(report.plugin('grandchild').problem?.message).toMatch(/"child".*"half"/);
    expect(report.stderr).not.toContain('UP grandchild');
  });

  test('a wrong version, a wrong engine and a cycle are refused before any of their code runs', () => {
    expect(report.plugin('old').problem?.message).toMatch(/\^2.*1\.0\.0/);
    expect(report.plugin('future').problem?.message).toContain('>=99');
    expect([report.plugin('hen').problem?.code, report.plugin('egg').problem?.code]).toEqual(['plugin-cycle', 'plugin-cycle']);
    expect(report.stderr).not.toMatch(/UP (old|future)/);
  });
});

test('an endless loop is stopped wherever it is, and the others run', async () => {
  const report = await new TestHome({
    'a-first.ts': bystander('first'),
    'at-import.ts': source('\n@Component() export class A {} for (;;);'),
    'in-constructor.ts': source(
      'export const x = 1;\n@Component() export class A { constructor() { for (;;) try { for (;;); } catch {} } }',
    ),
    'in-processor.ts': source('\n@Component() export class A { postProcessBeanFactory() { for (;;); } }'),
    'in-argument.ts': source('const title = (() => { for (;;); })(); @Component() @Lazy() export class A { @Command({ title }) run() {} }'),
    'precompiled/package.json': manifest('precompiled', { entry: 'main.js' }),
    'precompiled/main.js': 'for (;;);',
    'needy.ts': source("import { x } from 'in-constructor'; @Component() export class A { x = x; }"),
    'z-last.ts': bystander('last'),
  }).check('--set', 'beanhost.startTimeoutMs=200');
  expect(report.states).toMatchObject({ 'a-first': 'active', needy: 'blocked', 'z-last': 'active' });
  for (const id of ['at-import', 'in-constructor', 'in-processor']) {
    expect(report.plugin(id).problem).toMatchObject({ code: 'endless-loop', message: expect.stringContaining(`${id}.ts:2`) });
  }
  for (const id of ['precompiled', 'in-argument']) expect(report.plugin(id).problem?.code).toBe('endless-loop');
  expect(times(report.stderr, 'UP first')).toBe(times(report.stderr, 'DOWN first'));
});

test('a close that hangs or loops is given up on and named, and the others still close', async () => {
  const report = await new TestHome({
    'a-first.ts': bystander('first'),
    'hangs.ts': source(
      '@Component() export class A { @PreDestroy() close() { setInterval(() => {}, 50); return new Promise(() => {}); } }',
    ),
    'loops.ts': source('@Component() export class A { @PreDestroy() close() { for (;;); } }'),
    'owns.ts': source('@Component() export class A { constructor(context: PluginContext) { context.own(() => new Promise(() => {})); } }'),
  }).check('--set', 'beanhost.startTimeoutMs=500');
  expect(report.code).toBe(0);
  expect(report.errors.map(({ plugin }) => plugin).sort()).toEqual(['hangs', 'loops', 'owns']);
  expect(times(report.stderr, 'DOWN first')).toBe(1);
});

test('what a plugin throws later is put down to it and logged, and the app goes on', async () => {
  const later = (code: string): string => source(`@Component() export class A { constructor() { ${code} } }`);
  const home = new TestHome({
    'timer.ts': later("setTimeout(() => { throw new Error('from a timer'); }, 5);"),
    'no-stack.ts': later('setTimeout(() => { throw null; }, 5);'),
    'microtask.ts': later("queueMicrotask(() => { throw 'no stack'; });"),
    'rejection.ts': later("Promise.reject('just text');"),
    'io.ts': later("require('node:fs').promises.readFile('/no/such/file');"),
    'helper.ts': "export function fail() { throw new Error('in a library'); }",
    'user.ts': `import { fail } from 'helper'; ${later('setTimeout(fail, 5);')}`,
    'main.ts': source(`export class Ping {} @Component() export class Main {
      constructor(private events: ApplicationEventPublisher) {}
      async run() { this.events.publishEvent(new Ping()); await new Promise((done) => setTimeout(done, 300)); return 'alive'; } }`),
    'listener.ts': source(
      "import { Ping } from 'main'; @Component() export class A { @EventListener() on(ping: Ping) { throw new Error('deaf'); } }",
    ),
  });
  const { code, stdout, stderr } = await home.run('call', 'main:main', 'run');
  expect([code, stdout]).toEqual([0, '"alive"\n']);
  expect(stderr).toMatch(/Plugin "timer" threw Error: from a timer\s+at .*timer\.ts:1/);
  const log = readFileSync(join(home.path, 'logs', 'beanhost.log'), 'utf8');
  expect([...log.matchAll(/ error \[(.+?)\]/g)].map(([, id]) => id).sort()).toEqual([
    'io',
    'listener',
    'microtask',
    'no-stack',
    'rejection',
    'timer',
    'user',
  ]);
});

test('a lazy bean that fails on first use fails that call, and safe mode runs nothing', async () => {
  const home = new TestHome({
    'late.ts': source("@Component() @Lazy() export class A {\nconstructor() { throw new Error('too late'); } run() {} }"),
  });
  expect((await home.check()).states).toEqual({ late: 'active' });
  expect(await home.run('call', 'late:a', 'run')).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(/too late[^]*late\.ts:2/),
  });

  home.write({ 'eager.ts': bystander('eager'), 'broken.ts': 'class {' });
  expect(await home.check('--safe-mode')).toMatchObject({
    code: 0,
    stderr: '',
    states: { late: 'disabled', eager: 'disabled', broken: 'disabled' },
  });
});
