import { forwardAll } from './interop';

type LegacyDecorator = (target: object, key?: string, detail?: unknown) => unknown;

/** A `descriptor` of null asks for the member's own; a field has none. */
function decorate(
  decorators: readonly LegacyDecorator[],
  target: object,
  key?: string,
  descriptor?: PropertyDescriptor | null,
): unknown {
  if (key === undefined) return decorators.reduceRight<unknown>((type, decorator) => decorator(type as object) || type, target);
  const own = descriptor === null ? Object.getOwnPropertyDescriptor(target, key) : descriptor;
  const result = decorators.reduceRight<unknown>((current, decorator) => decorator(target, key, current) || current, own);
  if (result) Object.defineProperty(target, key, result);
  return result;
}

function decorateParameter(index: number, decorator: LegacyDecorator): LegacyDecorator {
  return (target, key) => void decorator(target, key, index);
}

export const HELPER_PREFIX = '@swc/helpers/_/';

/** Nearly every plugin needs these, and loading them from their package would slow every start. */
const COMMON: ReadonlyMap<string, { _: unknown }> = new Map(
  Object.entries({ _ts_decorate: decorate, _ts_param: decorateParameter, _export_star: forwardAll })
    .map(([name, helper]) => [HELPER_PREFIX + name, { _: helper }]),
);

/** The module that the compiler's code asks for under that name. */
export function helperModule(specifier: string): unknown {
  return COMMON.get(specifier) ?? require(specifier);
}
