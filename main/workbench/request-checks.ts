import { types } from 'node:util';
import { ContainerError } from '../../container';
import { isRemote } from '../host/plugins/fetch/source';
import type { Requests } from './protocol';

interface Check {
  readonly wanted: string;
  passes(value: unknown): boolean;
}

const isText = (value: unknown): boolean => typeof value === 'string';

const text: Check = { wanted: 'text', passes: isText };
const flag: Check = { wanted: 'true or false', passes: (value) => typeof value === 'boolean' };
const lineNumber: Check = { wanted: 'a line number', passes: (value) => Number.isSafeInteger(value) && (value as number) > 0 };
const bytes: Check = { wanted: 'bytes', passes: types.isUint8Array };
const remoteSource: Check = {
  wanted: '"npm:NAME", "npm:NAME@RANGE" or an http(s) address',
  passes: (value) => typeof value === 'string' && isRemote(value),
};
const MAX_ARGUMENTS = 1000;
const argumentList: Check = {
  wanted: `a list of at most ${MAX_ARGUMENTS} values`,
  passes: (value) => Array.isArray(value) && value.length <= MAX_ARGUMENTS,
};
const settingValue: Check = {
  wanted: 'text, a number, true, false or a list of texts',
  passes: (value) =>
    // Unlike `every`, `findIndex` also visits the holes of an array.
    Array.isArray(value) ? value.findIndex((item) => !isText(item)) < 0 : isText(value) || flag.passes(value) || Number.isFinite(value),
};

type ChecksFor<A> = { readonly [I in keyof A]: Check };

/** Its type holds it to the protocol: a new request, or a new parameter, does not compile without its check. */
const CHECKS: { readonly [K in keyof Requests]: ChecksFor<Parameters<Requests[K]>> } = {
  connect: [],
  report: [],
  timeline: [],
  source: [text, lineNumber],
  openPluginsFolder: [],
  createExample: [],
  setEnabled: [text, flag],
  retry: [text],
  remove: [text],
  reload: [],
  stageUpload: [text, bytes],
  stageFolder: [text, bytes],
  stageFromDialog: [],
  stageRemote: [remoteSource],
  stageUpdate: [text],
  stageLacking: [text],
  completeStaged: [text],
  cancelDownloads: [],
  confirmInstall: [text],
  installAnyway: [text],
  cancelInstall: [text],
  search: [text],
  outdated: [],
  history: [text],
  rollback: [text, text],
  openSetAside: [text, text],
  restartApp: [],
  runCommand: [text],
  setSetting: [text, text, settingValue],
  resetSetting: [text, text],
  viewUrl: [text],
  callExposed: [text, text, text, argumentList],
  flushed: [],
};

export function badRequest(summary: string): ContainerError {
  return new ContainerError({ code: 'bad-request', summary });
}

/** Throws unless `method` is a request of the protocol and `args` are of its types. */
export function checkRequest(method: unknown, args: unknown): asserts method is keyof Requests {
  if (typeof method !== 'string') throw badRequest('A request must have a name.');
  if (!Object.hasOwn(CHECKS, method)) throw badRequest(`There is no request "${method.slice(0, 100)}".`);
  const checks: readonly Check[] = CHECKS[method as keyof Requests];
  if (!Array.isArray(args) || args.length !== checks.length) {
    throw badRequest(`"${method}" takes ${checks.length} argument${checks.length === 1 ? '' : 's'}.`);
  }
  checks.forEach(({ wanted, passes }, index) => {
    if (!passes(args[index])) throw badRequest(`Argument ${index + 1} of "${method}" must be ${wanted}.`);
  });
}
