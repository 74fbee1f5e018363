import { posix } from 'node:path';
import type { Problem } from '../../../../container';
import { isJsonObject, type JsonObject } from '../../storage/json-object';
import { positionInManifest } from './manifest-position';
import { faultOfId } from './plugin-id';
import { cleanVersion, isRange } from '../plan/versions';

/** Reads the fields of one object in a manifest. A wrong one counts as absent and adds a problem, so all are found at once. */
export class ManifestFields {
  constructor(
    private readonly values: JsonObject,
    private readonly file: string,
    readonly problems: Problem[] = [],
    private readonly above: readonly string[] = [],
  ) {}

  section(key: string, example: string): ManifestFields {
    const value = this.values[key] ?? {};
    const values = isJsonObject(value) ? value : (this.refuse(key, 'is not an object', example) ?? {});
    return new ManifestFields(values, this.file, this.problems, [...this.above, key]);
  }

  /** Blank text counts as absent. */
  text(key: string, example = '"some text"'): string | undefined {
    const value = this.values[key] ?? '';
    return typeof value === 'string' ? value.trim() || undefined : this.refuse(key, 'is not a string', example);
  }

  flag(key: string): boolean | undefined {
    const value = this.values[key] ?? false;
    return typeof value === 'boolean' ? value : this.refuse(key, 'is not true or false', 'true');
  }

  id(key: string): string | undefined {
    const example = '"my-plugin"';
    const id = this.text(key, example)?.normalize();
    const fault = id && faultOfId(id);
    return fault ? this.refuse(key, `cannot be a plugin's id, since ${fault}`, example, 'bad-plugin-id') : id;
  }

  version(key: string): string | undefined {
    const text = this.text(key, '"1.0.0"');
    return text && (cleanVersion(text) ?? this.refuse(key, 'is not a version', '"1.0.0"'));
  }

  range(key: string): string {
    const range = this.text(key, '"^1.2"') ?? '*';
    return isRange(range) ? range : (this.refuse(key, 'is not a range of versions', '"^1.2"') ?? '*');
  }

  ranges(key: string): Record<string, string> {
    if (this.values[key] === undefined) return {};
    const section = this.section(key, '{ "sql-mapper": "^1" }');
    return Object.fromEntries(Object.keys(section.values).map((id) => [id.normalize(), section.range(id)]));
  }

  path(key: string): string | undefined {
    const example = '"dist/index.js"';
    const text = this.text(key, example);
    return text && this.inside(key, text, example);
  }

  /** One path or a list of them. */
  paths(key: string): string[] | undefined {
    const example = '["src"]';
    const value = this.values[key];
    if (value === undefined || value === null) return undefined;
    const list: unknown[] = [value].flat();
    if (!list.every((item) => typeof item === 'string')) return this.refuse(key, 'is not a list of paths', example);
    return list.flatMap((item) => this.inside(key, item.trim(), example) ?? []);
  }

  private inside(key: string, text: string, example: string): string | undefined {
    const path = posix.normalize(text.replaceAll('\\', '/'));
    return /^(?:\/|[a-z]:|\.\.(?:\/|$))/i.test(path) ? this.refuse(key, 'leads outside the plugin', example) : path.replace(/\/$/, '');
  }

  private refuse(key: string, fault: string, example: string, code = 'bad-manifest'): undefined {
    const keys = [...this.above, key];
    const { inspect } = require('node:util') as typeof import('node:util');
    const value = this.values[key];
    const shown = typeof value === 'string' ? JSON.stringify(value) : inspect(value, { breakLength: Infinity });
    this.problems.push({
      code,
      summary: `In the manifest, "${keys.join('.')}" ${fault}: ${shown.length > 80 ? `${shown.slice(0, 80)}...` : shown}.`,
      position: positionInManifest(this.file, keys),
      fix: `write it as in "${key}": ${example}.`,
    });
    return undefined;
  }
}
