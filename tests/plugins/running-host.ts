import { join } from 'node:path';
import { PluginHost, type PluginHostOptions } from 'beanhost/host';
import { afterAll } from 'vitest';
import type { PluginReport } from '../../main/host/report';
import { scratch, writeFiles, type Files } from '../support/scratch';

/** What most of the plugins in these tests start with. It is one line, so that line numbers are easy to count. */
export const IMPORTS = [
  "import { Bean, Component, Configuration, Lazy, PostConstruct, PreDestroy, Primary, Profile, Service, " +
    "defineAnnotation } from 'beanhost';",
  "import { Delete, Insert, Mapper, MapperScan, Param, Select, Transactional, Update } from 'sql-mapper';",
].join(' ');

const running = new Set<PluginHost>();

afterAll(() => Promise.all([...running].map((host) => host.close())).then(() => {}));

/** A host with the bundled plugins, in this process, so that dates, bigints and promises can be passed to its beans. */
export class RunningHost {
  private constructor(readonly host: PluginHost) {}

  static async start(plugins: Files, options: PluginHostOptions = {}): Promise<RunningHost> {
    const home = options.home ?? scratch();
    writeFiles(join(home, 'plugins'), plugins);
    const host = new PluginHost({ bundled: true, ...options, home });
    running.add(host);
    await host.start();
    return new RunningHost(host);
  }

  /** Writes the files over those that are there, and starts again. */
  async update(plugins: Files): Promise<void> {
    writeFiles(join(this.host.home, 'plugins'), plugins);
    await this.host.reload();
  }

  bean(name: string): any {
    const { problem } = this.plugin(name.replace('&', '').split(':')[0]);
    if (problem) throw new Error(problem.message);
    return this.host.context.getBean(name);
  }

  plugin(id: string): PluginReport {
    return this.host.report().plugins.find((plugin) => plugin.id === id)!;
  }

  /** The codes of the warnings that name `subject`, such as `Books.find`. */
  warningsAbout(subject: string): string[] {
    return this.host.report().warnings.filter(({ message }) => message.includes(`${subject} `)).map(({ code }) => code);
  }

  databaseFile(id: string): string {
    return join(this.host.home, 'data', id, 'data.db');
  }
}

/** The error that `work` throws. */
export function thrownBy(work: () => unknown): any {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown.');
}
