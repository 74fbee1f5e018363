import { runningPlugin, type SupervisedPlugin } from '../whose-code';

/** Stands for a plugin that has ended: what its code starts must not run. */
export const ENDED = Symbol('ended');

/** Says who is to hold the timers that one plugin's modules start. */
export class TimerHolder {
  /** Set once a package of the plugin has left a function in the process, which others may go on calling after the plugin has ended. */
  servesOthers = false;
  /** Weak, since such a function would keep the whole context alive. */
  private readonly plugin: WeakRef<SupervisedPlugin>;

  constructor(plugin: SupervisedPlugin) {
    this.plugin = new WeakRef(plugin);
  }

  get own(): SupervisedPlugin | undefined {
    return this.plugin.deref();
  }

  /** Undefined for the application. */
  get current(): SupervisedPlugin | typeof ENDED | undefined {
    const { own } = this;
    if (own && !own.ledger.isReleased) return own;
    const caller = runningPlugin();
    return !this.servesOthers || caller?.ledger.isReleased ? ENDED : caller;
  }
}
