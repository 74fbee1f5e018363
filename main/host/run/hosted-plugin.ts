import { format } from 'node:util';
import type { Problem } from '../../../container';
import type { Ledger } from '../../../container/hosting';
import type { PluginCopy } from '../plugins/find/plugin-copy';
import type { HostParts } from '../host-parts';
import { PluginContext, type Cleanup, type Logger, type StoredValues } from '../plugin-api/plugin-context';
import type { LogLevel } from '../report';
import { createFolder } from '../storage/disk';
import { ValuesFile } from '../storage/values-file';
import { positionOfCallTo } from '../supervision/call-stack';
import { holdCleanup } from '../supervision/cleanups';
import type { SupervisedPlugin } from '../supervision/whose-code';

const MAX_MESSAGE_LENGTH = 32 * 1024;

/** What a plugin's context needs to know of the others. */
export interface Neighbours {
  contextOfBean(beanName: string): PluginContext | undefined;
  warn(id: string, problem: Problem): void;
  runAs<T>(id: string, work: () => T, ledger: Ledger): T;
}

/** The `PluginContext` of one plugin. Its fields are private at run time too, so that printing it does not print the host. */
export class HostedPlugin extends PluginContext {
  readonly id: string;
  readonly directory: string;
  readonly logger: Logger;
  readonly #plugin: SupervisedPlugin;
  readonly #parts: HostParts;
  readonly #neighbours: Neighbours;
  #storage: StoredValues | undefined;

  constructor({ id, root }: PluginCopy, plugin: SupervisedPlugin, parts: HostParts, neighbours: Neighbours) {
    super();
    this.id = id;
    this.directory = root;
    this.#plugin = plugin;
    this.#parts = parts;
    this.#neighbours = neighbours;
    const at = (level: LogLevel) => (...values: unknown[]): void => {
      const message = format(...values);
      parts.notices.log(id, level, message.length > MAX_MESSAGE_LENGTH ? `${message.slice(0, MAX_MESSAGE_LENGTH - 3)}...` : message);
    };
    this.logger = { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
  }

  get dataDirectory(): string {
    const folder = this.#parts.dataFolderOf(this.id);
    createFolder(folder);
    return folder;
  }

  get storage(): StoredValues {
    const { notices } = this.#parts;
    const tell = (problem: Problem): void => void notices.warn(this.id, problem, { lasts: true });
    return (this.#storage ??= new ValuesFile(this.#parts.dataFolderOf(this.id), tell));
  }

  own<T extends Cleanup>(disposable: T): T {
    holdCleanup(this.#plugin, disposable);
    return disposable;
  }

  warn({ code, summary, position, fix }: Pick<Problem, 'code' | 'summary' | 'position' | 'fix'>): void {
    // Plain JavaScript may pass anything, and a report must hold only data.
    const place = position ? { file: String(position.file), line: Number(position.line) } : positionOfCallTo(this.warn);
    this.#neighbours.warn(this.id, { code: String(code), summary: String(summary), position: place, fix: fix && String(fix) });
  }

  reportError(error: unknown): void {
    this.#plugin.supervisor.reportError(this.id, error, 'reported an error');
  }

  ownerOf(beanName: string): PluginContext | undefined {
    return this.#neighbours.contextOfBean(beanName);
  }

  run<T>(work: () => T): T {
    return this.#neighbours.runAs(this.id, work, this.#plugin.supervisor.lendLedger(this.#plugin));
  }
}
