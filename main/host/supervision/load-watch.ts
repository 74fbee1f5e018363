// Sees what a plugin's modules change in the process while they load.
import type { ModuleCode } from '../../../container/hosting';
import type { Call } from './patch';
import { addPatch, hideForwarders, showForwarders } from './plugin-patches';
import { bearsMark, Snapshot, type Replacement } from './process-snapshot';
import { timerFunctionsOf } from './timers/timer-functions';
import type { SupervisedPlugin } from './whose-code';

const GLOBAL_OBJECTS: readonly object[] = [globalThis, process, console, Promise.prototype];
const GLOBAL_WORDS = ['process', 'global', 'console'];
const ASSIGNS_GLOBAL = /\b(?:process|global(?:This)?|console)(?:\.\w+|\[[^\]\n]{1,80}\]) ?[?|]*=(?!=)/;

/** Every module of a start is searched, and the pattern takes several times as long as the words. */
const assignsGlobal = (text: string): boolean => GLOBAL_WORDS.some((word) => text.includes(word)) && ASSIGNS_GLOBAL.test(text);

const codeByPlugin = new WeakMap<SupervisedPlugin, ModuleCode[]>();
/** The file of each function that a plugin has put where there was none. */
const addedBy = new WeakMap<Call, string | undefined>();

const textOf = (call: Call): string => Function.prototype.toString.call(call);

/** One module of a plugin, with all of the same plugin that it imports. It looks at nothing until there is a reason to. */
class Load {
  private snapshots: Map<object, Snapshot> | undefined;
  private hasLibrary = false;

  constructor(readonly plugin: SupervisedPlugin) {}

  add(code: ModuleCode): void {
    const known = codeByPlugin.get(this.plugin);
    if (known) known.push(code);
    else codeByPlugin.set(this.plugin, [code]);
    if (!this.hasLibrary && (code.isLibrary || assignsGlobal(code.text))) for (const each of GLOBAL_OBJECTS) this.watch(each);
    this.hasLibrary ||= code.isLibrary;
  }

  watch(target: object): void {
    if (this.snapshots?.has(target)) return;
    showForwarders(target);
    (this.snapshots ??= new Map()).set(target, new Snapshot(target));
  }

  /** Records what has changed, and gives the objects that were being watched. */
  settle(): object[] {
    const { snapshots, plugin } = this;
    if (!snapshots) return [];
    this.snapshots = undefined;
    const additions = [...snapshots.values()].flatMap((each) => each.additions);
    const isMarked = additions.length > 0;
    for (const value of additions) if (typeof value === 'function') addedBy.set(value as Call, this.codeOf(value as Call)?.path);
    const replaced = [...snapshots.values()].flatMap((each) => each.replacements);
    for (const target of snapshots.keys()) hideForwarders(target, plugin.ledger, replaced);
    for (const each of replaced) this.record(each, isMarked || bearsMark(each));
    if (isMarked && this.hasLibrary) timerFunctionsOf(plugin).mayServeOthers();
    return [...snapshots.keys()];
  }

  private codeOf(call: Call): ModuleCode | undefined {
    const text = textOf(call);
    return codeByPlugin.get(this.plugin)?.findLast((each) => each.text.includes(text));
  }

  private record(replacement: Replacement, isMarked: boolean): void {
    const { plugin } = this;
    const { previous, wrapper } = replacement;
    const code = this.codeOf(wrapper);
    // The module may have called the application, the host or a shared package, whose patches are not the plugin's to take along.
    if (!code) return;
    // A file that sets its own global again has patched nothing, and its old function must not come back.
    if (addedBy.get(previous) === code.path) addedBy.set(wrapper, code.path);
    else addPatch(replacement, { ledger: plugin.ledger, file: code.path, text: textOf(wrapper), isMarked: isMarked });
    if (code.isLibrary) timerFunctionsOf(plugin).mayServeOthers();
  }
}

/** The loads of one context, which lie within each other where one plugin imports another. */
export class LoadWatch {
  private current: Load | undefined;

  /** `plugin` is undefined for a module that does not go with any. */
  around<T>(plugin: SupervisedPlugin | undefined, work: () => T): T {
    const outer = this.current;
    if (outer?.plugin === plugin) return work();
    const paused = outer?.settle();
    const load = (this.current = plugin && new Load(plugin));
    try {
      return work();
    } finally {
      this.current = outer;
      load?.settle();
      if (paused) for (const target of paused) outer!.watch(target);
    }
  }

  beforeCode(code: ModuleCode): void {
    this.current?.add(code);
  }

  /** One of Node's modules is being handed to the code that loads. Some are classes, as `events` is. */
  handed(module: object): void {
    this.current?.watch(module);
    if (typeof module === 'function' && module.prototype) this.current?.watch(module.prototype as object);
  }
}
