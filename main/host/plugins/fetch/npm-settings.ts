import { readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { codeOf } from '../../storage/disk';
import type { JsonObject } from '../../storage/json-object';
import { npm } from './npm-libraries';
import { failure } from './problems';
import { isAddress, shownSource } from './source';

/** npm's configuration, by the keys of `.npmrc`. */
export type NpmSettings = Readonly<JsonObject>;

/** Only what bears on fetching. npm's full list would write to `process.env` as it is read. */
function definitions(): object {
  const path = npm.config().typeDefs.path.type;
  return {
    registry: { type: String, default: 'https://registry.npmjs.org/' },
    userconfig: { type: path, default: '~/.npmrc' },
    globalconfig: { type: path, default: '' },
    prefix: { type: path, default: '' },
    location: { type: String, default: 'user' },
    cafile: { type: [null, path], default: null },
    ca: { type: [null, String, Array], default: null },
    'strict-ssl': { type: Boolean, default: true },
    proxy: { type: [null, false, Boolean, String], default: null },
    'https-proxy': { type: [null, false, Boolean, String], default: null },
    noproxy: { type: [String, Array], default: '' },
  };
}

function readAuthorities(file: string): string {
  try {
    return readFileSync(file, 'utf8');
  } catch (thrown) {
    throw failure('bad-npm-config', `npm's "cafile", ${file}, cannot be read (${codeOf(thrown)}).`, 'correct it in .npmrc.');
  }
}

/** Without `ofProject` the `.npmrc` of the current folder is passed over. */
export async function loadNpmSettings(ofProject: boolean): Promise<NpmSettings> {
  const Config = npm.config();
  const config = new Config({
    definitions: definitions(),
    shorthands: {},
    flatten: () => {},
    // npm's own folder, where it looks for built-in settings. There is none.
    npmPath: process.execPath,
    argv: ['', '', ...(ofProject ? [] : ['--location=global'])],
    // A copy, since loading writes to it.
    env: { HOME: homedir(), ...process.env },
  });
  await config.load().catch((thrown: Error) => {
    throw failure('bad-npm-config', `npm's configuration cannot be read: ${thrown.message}.`, 'correct .npmrc or the npm_config_ variable.');
  });
  const settings: JsonObject = Object.assign({}, ...[...config.list].reverse());
  return typeof settings.cafile === 'string' && settings.cafile ? { ...settings, ca: readAuthorities(settings.cafile) } : settings;
}

/** The address with a `/` at its end, so that paths can be added. */
export function registryAddress(given: unknown): URL {
  const text = String(given).trim();
  try {
    if (isAddress(text) && !/[?#]/.test(text)) return new URL(text.replace(/\/*$/, '/'));
  } catch {
    // Refused below.
  }
  const shown = shownSource(text).replace(/^[^/]*@/, '');
  const fix = 'give --registry, or "registry" in .npmrc, an address such as https://registry.example.org/.';
  throw failure('bad-registry', `"${shown}" is not the address of a registry.`, fix);
}

/** The registry that the settings name for the scope of a package, if any. */
export function scopedRegistry(settings: NpmSettings, name: string): unknown {
  return name.startsWith('@') ? settings[`${name.split('/')[0]}:registry`] : undefined;
}
