import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import 'beanhost';
import type { ContainerError } from '../../container/base/errors/errors';
import type { ClassMetadata } from '../../container/metadata/class-metadata';
import { formatType } from '../../container/metadata/types';
import type { SourceLoaderOptions } from '../../container/source/source-loader';
import type { PluginContents, PluginLocation } from '../../main/host/plugins/read/plugin-contents';
import { PluginSource } from '../../main/host/plugins/read/plugin-source';
import { scratch, type Files } from '../support/scratch';

export interface Options extends SourceLoaderOptions {
  /** More of each plugin's location, by id. */
  manifests?: Record<string, Partial<PluginLocation>>;
}

/** A loader with one plugin for each entry of a folder. Their code may call `ran(text)`, which the latest one hears. */
export class Loaded {
  readonly ran: unknown[] = [];
  readonly loader: PluginSource;
  readonly contents: Record<string, PluginContents> = {};

  constructor(readonly folder: string, { manifests, ...options }: Options = {}) {
    Object.assign(globalThis, { ran: (text: unknown) => this.ran.push(text) });
    this.loader = new PluginSource(options);
    const plugins = readdirSync(folder).map((name) => ({ id: name.replace(/\.[cm]?[jt]s$/, ''), location: join(folder, name) }));
    for (const plugin of plugins) this.loader.addPlugin({ ...plugin, ...manifests?.[plugin.id] });
    for (const { id } of plugins) this.contents[id] = this.loader.readPlugin(id);
  }

  names(plugin = 'p'): string[] {
    return this.loader.pluginClasses(plugin).map(({ className }) => className);
  }

  type(name: string, plugin = 'p'): ClassMetadata {
    const found = this.loader.pluginClasses(plugin).find(({ className }) => className === name);
    if (!found) throw new Error(`No ${name} among ${this.names(plugin).join(', ')}`);
    return found;
  }

  /** The declarations of a class's constructor parameters. */
  needs(name: string, plugin = 'p'): (ClassMetadata | undefined)[] {
    return this.type(name, plugin).constructorParameters!.map(({ type }) => (type.kind === 'named' ? type.declaration : undefined));
  }

  fieldTypes(name: string): Record<string, string> {
    return Object.fromEntries(this.type(name).fields.map((field) => [field.name, formatType(field.type)]));
  }

  exportsOf(path: string): any {
    return this.loader.loadModule(join(this.folder, path));
  }

  /** As `code file:line`. */
  problems(plugin = 'p'): string[] {
    return this.contents[plugin].problems.map((problem) => this.brief(problem));
  }

  brief({ code, position }: ContainerError['problem']): string {
    return `${code} ${position?.file.slice(this.folder.length + 1).replaceAll('\\', '/')}:${position?.line}`;
  }

  failure(work: () => unknown): string {
    return this.brief(thrownBy(work).problem);
  }
}

export function load(files: Files, options?: Options): Loaded {
  return new Loaded(scratch(files), options);
}

export function thrownBy(work: () => unknown): any {
  try {
    work();
  } catch (thrown) {
    return thrown;
  }
  throw new Error('Nothing was thrown.');
}

export const bean = (name: string, rest = '{}'): string =>
  `import { Component } from 'beanhost';\n@Component() export class ${name} ${rest}\n`;
