import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { didYouMean } from '../../container';
import type { PluginHostOptions } from './host-options';
import { parseTimeout, START_TIMEOUT_KEY } from './base/start-timeout';

/** A wrong command line, for which the exit code is 2. */
export class UsageError extends Error {
  override name = 'UsageError';
}

export interface OptionSpec {
  /** What help calls its value, such as `DIR`. Without one, the option is a switch. */
  readonly value?: string;
  /** What help calls a value that may be left out, and so has to follow a `=`. */
  readonly optionalValue?: string;
  readonly multiple?: boolean;
  readonly short?: string;
  readonly description: string;
}

export type OptionSpecs = Readonly<Record<string, OptionSpec>>;

const ADDRESS = '[HOST:]PORT';

/** The options of every command, and of the desktop app. */
export const SHARED_OPTIONS: OptionSpecs = {
  plugins: { value: 'DIR', multiple: true, description: 'look for plugins here instead of in <home>/plugins' },
  home: { value: 'DIR', description: 'keep plugins, settings, data, cache and logs here' },
  'no-bundled': { description: 'leave out the plugins that come with beanhost' },
  'safe-mode': { description: 'run none of your own plugins' },
  profile: { value: 'NAME', multiple: true, description: 'turn on a profile' },
  set: { value: 'KEY=VALUE', multiple: true, description: 'set a property, above settings and files' },
  registry: { value: 'URL', description: 'install from this npm registry instead of the one that npm is set to' },
  inspect: { optionalValue: ADDRESS, description: 'let a debugger attach (default: 127.0.0.1:9229)' },
  'inspect-wait': { optionalValue: ADDRESS, description: 'the same, and wait for it before any plugin runs' },
  'inspect-brk': { optionalValue: ADDRESS, description: 'the same, wait for it, and pause' },
  help: { short: 'h', description: 'show help' },
  version: { short: 'v', description: 'show the version' },
};

/** The one that asks for most comes last. */
const INSPECT_OPTIONS = ['inspect', 'inspect-wait', 'inspect-brk'] as const;

/** How and where the inspector is to be opened. */
export interface Inspection {
  readonly option: (typeof INSPECT_OPTIONS)[number];
  readonly host: string;
  readonly port: number;
}

/** A command line, taken apart. */
export interface CommandLine {
  readonly positionals: readonly string[];
  /** What the shared options say, with absolute paths. */
  readonly hostOptions: PluginHostOptions;
  /** Apart from those, so that no trial inherits it. */
  readonly inspection: Inspection | undefined;
  has(option: string): boolean;
  /** The last value given. */
  value(option: string): string | undefined;
}

export interface ParseOptions {
  /** Besides the shared ones. */
  readonly options?: OptionSpecs;
  /** For the desktop app, whose command line also holds Chromium's switches. */
  readonly ignoreUnknown?: boolean;
}

interface Tokens {
  readonly positionals: string[];
  readonly given: { name: string; raw: string; value?: string }[];
}

const NEGATIVE_NUMBER = /^-\d/;

function tokenize(args: readonly string[], specs: OptionSpecs): Tokens {
  const options = Object.fromEntries(Object.entries(specs).map(([name, { value, short }]) =>
    [name, { type: value ? 'string' as const : 'boolean' as const, ...(short && { short }) }]));
  // parseArgs would take -12 for the switches -1 and -2.
  const masked = args.map((arg) => (NEGATIVE_NUMBER.test(arg) ? '0' : arg));
  const { tokens } = parseArgs({ args: masked, options, strict: false, allowPositionals: true, tokens: true });
  return {
    positionals: tokens.filter(({ kind }) => kind === 'positional').map(({ index }) => args[index]),
    given: tokens.filter((token) => token.kind === 'option').map(({ name, rawName, value, inlineValue, index }) => {
      if (value === undefined || inlineValue) return { name, raw: rawName, value };
      return { name, raw: rawName, value: value.startsWith('--') ? undefined : args[index + 1] };
    }),
  };
}

/** The first argument that is neither an option nor a shared option's value. A command's own options come after it. */
export function findCommandName(args: readonly string[]): string | undefined {
  const { positionals: [name], given } = tokenize(args, SHARED_OPTIONS);
  // It may be the value of a misspelt option, which is then the better thing to report.
  const unknown = given.find((option) => !Object.hasOwn(SHARED_OPTIONS, option.name));
  return unknown && args[args.indexOf(unknown.raw) + 1] === name && !/^[a-z]+$/.test(name) ? undefined : name;
}

function toProperty(assignment: string): [string, string] {
  const at = assignment.indexOf('=');
  if (at < 1) throw new UsageError(`--set needs KEY=VALUE, and got "${assignment}".`);
  const [key, value] = [assignment.slice(0, at), assignment.slice(at + 1)];
  if (key === START_TIMEOUT_KEY && parseTimeout(value) === undefined) {
    throw new UsageError(`${key} needs a whole number of milliseconds above 0, and got "${value}".`);
  }
  return [key, value];
}

function toInspection(values: ReadonlyMap<string, string[]>): Inspection | undefined {
  const option = INSPECT_OPTIONS.findLast((name) => values.has(name));
  if (!option) return undefined;
  const address = INSPECT_OPTIONS.flatMap((name) => values.get(name) ?? []).findLast(Boolean) ?? '9229';
  const [, bracketed, host = bracketed ?? '127.0.0.1', port] = /^(?:\[(.+)\]:|([^:]+):)?(\d+)$/.exec(address) ?? [];
  if (port && Number(port) <= 65_535) return { option, host, port: Number(port) };
  throw new UsageError(`--${option} takes ${ADDRESS}, with a port from 0 to 65535, and got "${address}".`);
}

/** Takes the arguments that follow the program's name. Throws `UsageError`. */
export function parseCommandLine(args: readonly string[], { options, ignoreUnknown = false }: ParseOptions = {}): CommandLine {
  const specs = { ...SHARED_OPTIONS, ...options };
  const { positionals, given } = tokenize(args, specs);
  const values = new Map<string, string[]>();
  for (const { name, raw, value } of given) {
    if (!Object.hasOwn(specs, name)) {
      if (ignoreUnknown) continue;
      throw new UsageError(`Unknown option "${raw}".${didYouMean(`--${name}`, Object.keys(specs).map((each) => `--${each}`))}`);
    }
    const wanted = specs[name].value;
    if (wanted && !value) throw new UsageError(`${raw} needs a value: ${raw} ${wanted}.`);
    if (!wanted && !specs[name].optionalValue && value !== undefined) throw new UsageError(`${raw} takes no value.`);
    values.set(name, [...(values.get(name) ?? []), value ?? '']);
  }
  const value = (option: string): string | undefined => values.get(option)?.at(-1);
  const home = value('home');
  const hostOptions: PluginHostOptions = {
    home: home && resolve(home),
    pluginFolders: values.get('plugins')?.map((folder) => resolve(folder)),
    ownsProcess: true,
    registry: value('registry'),
    bundled: !values.has('no-bundled'),
    safeMode: values.has('safe-mode'),
    profiles: values.get('profile')?.flatMap((names) => names.split(',')).map((name) => name.trim()).filter(Boolean),
    properties: Object.fromEntries(values.get('set')?.map(toProperty) ?? []),
  };
  return { positionals, hostOptions, inspection: toInspection(values), has: (option) => values.has(option), value };
}

/** The arguments that give those options again, for starting another process with them. */
export function formatCommandLine(options: PluginHostOptions): string[] {
  const { home, pluginFolders = [], bundled, safeMode, profiles = [], properties = {}, registry } = options;
  return [
    ...(home ? [`--home=${home}`] : []),
    ...pluginFolders.map((folder) => `--plugins=${folder}`),
    ...(bundled ? [] : ['--no-bundled']),
    ...(safeMode ? ['--safe-mode'] : []),
    ...(registry ? [`--registry=${registry}`] : []),
    ...profiles.map((name) => `--profile=${name}`),
    ...Object.entries(properties).map(([key, value]) => `--set=${key}=${value}`),
  ];
}

export function formatInspection({ option, host, port }: Inspection): string {
  return `--${option}=${host.includes(':') ? `[${host}]` : host}:${port}`;
}
