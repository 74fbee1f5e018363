import { ContainerError } from '../../../container';
import { parseJson } from '../../../container/hosting';
import { editJson } from './json-edit';
import { isJsonObject, type JsonObject } from './json-object';
import { JsonStore, type Tell } from './json-store';

const VERSION = 1;

/** Each value with the keys that lead to it, since a person may write `"a.b": 1` or `"a": { "b": 1 }`. */
function leavesOf(object: JsonObject, above: readonly string[] = []): { path: string[]; value: unknown }[] {
  return Object.entries(object).flatMap(([key, value]) => {
    const path = [...above, key];
    return isJsonObject(value) ? leavesOf(value, path) : [{ path, value }];
  });
}

function flatten(fields: JsonObject): JsonObject {
  return Object.fromEntries(leavesOf(fields).map(({ path, value }) => [path.join('.'), value]));
}

/** `settings.json`: the user's values by dotted key. People edit it too, so a write keeps their comments and layout. */
export class SettingsFile {
  private readonly store: JsonStore<JsonObject>;

  constructor(file: string, tell: Tell) {
    this.store = new JsonStore(file, { version: VERSION, fromJson: (fields) => fields }, tell);
  }

  read(): JsonObject {
    return flatten(this.store.read());
  }

  set(key: string, value: unknown): void {
    if (key === 'version') {
      const summary = 'A setting cannot have the key "version", which holds the format of settings.json.';
      throw new ContainerError({ code: 'reserved-setting', summary, fix: 'give the key a prefix, as in "my-plugin.version".' });
    }
    this.store.rewrite((fields, text = '{}\n') => {
      const versioned = 'version' in (parseJson(text, this.store.file) as JsonObject) ? text : editJson(text, ['version'], VERSION);
      const paths = leavesOf(fields)
        .map(({ path }) => path)
        .filter((path) => path.join('.') === key);
      const edited = (paths.length ? paths : [[key]]).reduce((result, path) => editJson(result, path, value), versioned);
      return this.holds(edited, key, value) ? edited : this.plainText({ ...flatten(fields), [key]: value });
    });
  }

  delete(key: string): void {
    if (Object.hasOwn(this.read(), key)) this.set(key, undefined);
  }

  /** Makes an edit by hand the last good copy. */
  backUp(): void {
    this.store.backUp();
  }

  /** An edit in place misses where a key is written twice. */
  private holds(text: string, key: string, value: unknown): boolean {
    return (
      JSON.stringify(new Map(Object.entries(flatten(parseJson(text, this.store.file) as JsonObject))).get(key)) ===
      JSON.stringify(value)
    );
  }

  private plainText(values: JsonObject): string {
    return `${JSON.stringify({ version: VERSION, ...values }, undefined, 2)}\n`;
  }
}
