import { closeSync, constants, openSync, readSync } from 'node:fs';
import { ContainerError, type Problem } from '../../../../container';
import { asOneProblem, decodeText, parseJson, problemOf } from '../../../../container/hosting';
import { codeOf } from '../../storage/disk';
import { isJsonObject, type JsonObject } from '../../storage/json-object';
import { ManifestFields } from './manifest-fields';
import { unknownKeyWarnings } from './manifest-keys';
import { positionInManifest } from './manifest-position';
import type { PluginCopy, PluginManifest } from './plugin-copy';
import { faultOfId } from './plugin-id';
import { NO_VERSION, satisfies } from '../plan/versions';

const MAX_MANIFEST_BYTES = 1024 * 1024;

let buffer: Buffer | undefined;

export type ManifestReading = Pick<PluginCopy, 'id' | 'manifest' | 'problem' | 'warnings'>;

function idProblem(id: string): Problem | undefined {
  const fault = faultOfId(id);
  if (!fault) return undefined;
  const fix = 'rename the file or folder, or give the plugin a package.json with a "name".';
  return { code: 'bad-plugin-id', summary: `"${id}" cannot be a plugin's id, since ${fault}.`, fix };
}

/** For a plugin that has no manifest, or whose manifest cannot be read because of `problem`. */
export function withoutManifest(id: string, problem = idProblem(id)): ManifestReading {
  const manifest: PluginManifest = {
    displayName: id,
    version: NO_VERSION,
    description: undefined,
    scan: undefined,
    entry: undefined,
    lazy: false,
    dependencies: {},
    optionalDependencies: {},
    file: undefined,
    packageJson: {},
  };
  return { id, manifest, problem, warnings: [] };
}

function badManifest(file: string, fault: string): ContainerError {
  const fix = 'make it a JSON object such as { "name": "my-plugin", "version": "1.0.0" }, or delete it.';
  return new ContainerError({ code: 'bad-manifest', summary: `The manifest ${fault}.`, position: { file, line: 1 }, fix });
}

/** Asks for no stats, which cost as much as the reading. Even so it cannot hang on a pipe, or read without end. */
function readManifestText(file: string): string {
  buffer ??= Buffer.allocUnsafeSlow(MAX_MANIFEST_BYTES + 1);
  const descriptor = openSync(file, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0));
  let length = 0;
  try {
    let count: number;
    do length += count = readSync(descriptor, buffer, length, buffer.length - length, null);
    while (count > 0 && length < buffer.length);
  } finally {
    closeSync(descriptor);
  }
  if (length > MAX_MANIFEST_BYTES) throw badManifest(file, 'is larger than the limit of 1 MiB');
  const text = buffer.toString('utf8', 0, length);
  return /[\0\ufeff\ufffd]/.test(text) ? decodeText(buffer.subarray(0, length), file) : text;
}

function enginesProblem(id: string, range: string, hostVersion: string, file: string): Problem {
  return {
    code: 'wrong-engine',
    summary: `Plugin "${id}" needs beanhost ${range} by its "engines", and this is beanhost ${hostVersion}.`,
    position: positionInManifest(file, ['engines', 'beanhost']),
    fix: `use a version of the plugin that is made for beanhost ${hostVersion}, or a beanhost in the range ${range}.`,
  };
}

function interpret(json: JsonObject, file: string, fallbackId: string, hostVersion: string): ManifestReading {
  const top = new ManifestFields(json, file);
  const { problems } = top;
  const name = top.id('name');
  const id = name ?? fallbackId;
  const badFallback = name === undefined && problems.length === 0 && idProblem(id);
  if (badFallback) problems.push(badFallback);
  const section = top.section('beanhost', '{ "lazy": true }');
  const manifest: PluginManifest = {
    displayName: section.text('displayName') ?? top.text('displayName') ?? id,
    version: top.version('version') ?? NO_VERSION,
    description: top.text('description'),
    scan: section.paths('scan'),
    entry: section.path('entry'),
    lazy: section.flag('lazy') ?? false,
    dependencies: section.ranges('dependencies'),
    optionalDependencies: section.ranges('optionalDependencies'),
    file,
    packageJson: json,
  };
  const engine = top.section('engines', '{ "beanhost": ">=0.1" }').range('beanhost');
  // It comes first: a manifest for another version of the host may look wrong to this one.
  if (!satisfies(hostVersion, engine)) problems.unshift(enginesProblem(id, engine, hostVersion, file));
  return { id, manifest, problem: asOneProblem(problems), warnings: unknownKeyWarnings(json, file) };
}

/** Undefined if there is no such file. Never throws: what is wrong with the file is in the result. */
export function readManifest(file: string, fallbackId: string, hostVersion: string): ManifestReading | undefined {
  let text = '';
  try {
    text = readManifestText(file);
    const json = parseJson(text, file);
    if (!isJsonObject(json)) throw badManifest(file, 'is not a JSON object');
    return interpret(json, file, fallbackId, hostVersion);
  } catch (thrown) {
    if (codeOf(thrown) === 'ENOENT') return undefined;
    // A slip elsewhere in the file should not change the plugin's id, by which it is disabled and depended on.
    const name = /^[^{]*\{[^{]*?"name"\s*:\s*"([^"\\\n]+)"/.exec(text)?.[1];
    const fix = 'check that you may read the file.';
    const problem = problemOf(thrown, { code: 'unreadable-file', summary: 'The manifest cannot be read', fix });
    return withoutManifest(name && !faultOfId(name) ? name : fallbackId, {
      ...problem,
      position: problem.position ?? { file, line: 1 },
    });
  }
}
