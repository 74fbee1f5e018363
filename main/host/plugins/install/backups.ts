// `backups/<id>/` holds `origin.json`, and a numbered folder for each version that has been replaced: its `code/`, its `data/` and its
// `origin.json` as they were at that moment, and `backup.json`.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseJson } from '../../../../container/hosting';
import type { PluginOrigin } from '../../report';
import type { DataLink } from '../../storage/data-copy';
import { createFolder, writeAtomically } from '../../storage/disk';
import type { Home } from '../../storage/home';
import { isJsonObject, type JsonObject } from '../../storage/json-object';
import type { PluginCopy } from '../find/plugin-copy';
import { folderNameOf } from '../find/plugin-id';
import { removePlugin, type TrashOptions } from './remove';

/** Of each kind, for each plugin. */
export const BACKUPS_KEPT = 3;
export const ORIGIN = 'origin.json';
const RECORD = 'backup.json';

export interface Backup {
  readonly path: string;
  /** What has made it: an update keeps a copy of the data, and a rollback the data itself. */
  readonly by: 'update' | 'rollback';
  readonly pluginVersion: string;
  readonly time: string;
  /** Set if there was data to copy: the links that were in it. */
  readonly links?: readonly DataLink[] | undefined;
}

/** A file that is missing, damaged or of a newer format counts as absent, and is left alone. */
export function readRecord(file: string): JsonObject | undefined {
  try {
    const json = parseJson(readFileSync(file, 'utf8').replace(/^\ufeff/, ''), file);
    return isJsonObject(json) && json.version === 1 ? json : undefined;
  } catch {
    return undefined;
  }
}

export function writeRecord(file: string, fields: object): void {
  writeAtomically(file, `${JSON.stringify({ version: 1, ...fields }, undefined, 2)}\n`);
}

function isOrigin(origin: unknown): origin is PluginOrigin {
  if (!isJsonObject(origin) || !['undefined', 'string'].includes(typeof origin.registry)) return false;
  if (origin.from === 'url') return typeof origin.url === 'string';
  return ['npm', 'file'].includes(`${origin.from}`) && typeof origin.name === 'string';
}

/** An older backup of the same version goes first, so that installing one version again and again does not push out the one before. */
function surplusOf(backups: readonly Backup[]): Backup[] {
  const isRepeat = ({ pluginVersion }: Backup, at: number): boolean =>
    backups.slice(0, at).some((each) => each.pluginVersion === pluginVersion);
  return [...backups.filter((each, at) => !isRepeat(each, at)), ...backups.filter(isRepeat)].slice(BACKUPS_KEPT);
}

/** What a home remembers of one plugin's versions. */
export class Backups {
  readonly folder: string;
  readonly originFile: string;

  constructor(home: Home, id: string) {
    this.folder = join(home.backups, folderNameOf(id));
    this.originFile = join(this.folder, ORIGIN);
  }

  /** None for a copy that has since been put in the place of the installed one by hand, at another version. */
  originOf({ bundled, manifest }: PluginCopy): PluginOrigin | undefined {
    const { pluginVersion, origin } = readRecord(this.originFile) ?? {};
    return !bundled && pluginVersion === manifest.version && isOrigin(origin) ? origin : undefined;
  }

  /** Latest first, by their numbers, since a clock can be set back. */
  list(kind: Backup['by']): Backup[] {
    return this.numbered().flatMap((name) => {
      const path = join(this.folder, name);
      const { by, pluginVersion, time, links } = readRecord(join(path, RECORD)) ?? {};
      if (by !== kind || typeof pluginVersion !== 'string' || typeof time !== 'string') return [];
      return { path, by: kind, pluginVersion, time, links: Array.isArray(links) ? links : undefined };
    });
  }

  /** A path that is free. */
  nextPath(pluginVersion: string, by: Backup['by']): string {
    const number = Number.parseInt(this.numbered()[0] ?? '0', 10) + 1;
    return join(this.folder, `${number}-${pluginVersion}${by === 'rollback' ? '-rolled-back' : ''}`);
  }

  static create(path: string, pluginVersion: string, by: Backup['by'], links?: readonly DataLink[]): void {
    createFolder(path);
    writeRecord(join(path, RECORD), { by, pluginVersion, time: new Date().toISOString(), links });
  }

  /** The oldest go to the trash, since one may hold the only copy of what a user wrote. */
  async prune(options: TrashOptions): Promise<void> {
    for (const { path } of [...surplusOf(this.list('update')), ...this.list('rollback').slice(BACKUPS_KEPT)]) {
      // The change has succeeded, and the next one prunes again.
      await removePlugin(path, options).catch(() => {});
    }
  }

  /** The folders that look like backups, and whose records cannot be read. */
  unreadable(): string[] {
    return this.numbered().map((name) => join(this.folder, name, RECORD)).filter((file) => !readRecord(file));
  }

  private numbered(): string[] {
    const names = existsSync(this.folder) ? readdirSync(this.folder).filter((name) => /^\d+-/.test(name)) : [];
    return names.sort((a, b) => Number.parseInt(b, 10) - Number.parseInt(a, 10));
  }
}
