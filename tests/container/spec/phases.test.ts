import { rule, scannedRule } from './program';

const SERVER = `
  class Server implements SmartLifecycle {
    on = false;
    start() { this.on = true; }
    async stop() { log('stopping', this.constructor.name); await null; await null; this.on = false; log('stopped', this.constructor.name); }
    isRunning() { return this.on; }
    getPhase() { return 1; }
  }`;
const server = (name: string, body = ''): string =>
  `@Component() export class ${name} extends Server { ${body} }`;

rule('the beans of one phase are all told to stop before any is waited for, and the next phase waits for them', `${SERVER}
  ${server('A')} ${server('B')} ${server('Low', 'getPhase() { return 0; }')}`,
['stopping A', 'stopping B', 'stopped A', 'stopped B', 'stopping Low', 'stopped Low']);

rule('within a phase a bean stops only once those that depend on it have stopped', `${SERVER}
  ${server('A')} ${server('B', 'constructor(a: A) { super(); }')}`,
['stopping B', 'stopped B', 'stopping A', 'stopped A']);

scannedRule('a SmartLifecycle without getPhase() starts last and stops first', `
  abstract class Plain { on = false; isRunning() { return this.on; }
    start() { this.on = true; log('start', this.constructor.name); } stop() { log('stop', this.constructor.name); } }
  @Component() export class Poller extends Plain implements SmartLifecycle {}
  @Component() export class Late extends Plain implements SmartLifecycle { getPhase() { return 1e6; } }`,
['start Late', 'start Poller', 'stop Poller', 'stop Late']);

rule('a failed refresh stops an object that was registered as it is', `${SERVER}
  export function setUp(context) { context.getBeanFactory().registerSingleton('server', new Server()); }
  ${server('Broken', "start() { throw new Error('no'); } getPhase() { return 2; }")}`,
['stopping Server', 'stopped Server', 'failed lifecycle-failed']);
