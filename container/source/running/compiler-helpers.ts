type Exports = Record<string, unknown>;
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

const isEsModule = (exports: unknown): boolean =>
  Boolean((exports as Exports | undefined)?.__esModule) || Object(exports)[Symbol.toStringTag] === 'Module';

function withDefault(exports: unknown): unknown {
  return isEsModule(exports) ? exports : { default: exports };
}

function forwardAll(from: Exports, to: Exports): Exports {
  for (const name of Object.keys(Object(from))) {
    if (name !== 'default' && !Object.hasOwn(to, name)) Object.defineProperty(to, name, { enumerable: true, get: () => from[name] });
  }
  return from;
}

const namespaces = new WeakMap<object, Exports>();

/** What `import * as` gives. For CommonJS that is its members, with itself as the default. */
export function asNamespace(exports: unknown): unknown {
  if (isEsModule(exports) || Object(exports) !== exports) return withDefault(exports);
  const namespace = namespaces.get(exports as object) ?? Object.assign(Object.create(null) as Exports, { default: exports });
  namespaces.set(exports as object, namespace);
  forwardAll(exports as Exports, namespace);
  return namespace;
}

export const HELPER_PREFIX = '@swc/helpers/_/';

/** The compiler's commonest helpers, as the modules that it asks for. A copy in each file would slow every start. */
export const HELPERS: ReadonlyMap<string, { _: unknown }> = new Map(Object.entries({
  _ts_decorate: decorate,
  _ts_param: decorateParameter,
  _interop_require_default: withDefault,
  _interop_require_wildcard: asNamespace,
  _export_star: forwardAll,
}).map(([name, helper]) => [HELPER_PREFIX + name, { _: helper }]));
