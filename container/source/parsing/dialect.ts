import type { Class, ClassMember, Decorator, Module, Param, TsParameterProperty } from '@swc/core';
import type { CompilerSettings, JsxSettings } from '../files/compiler-settings';
import { splitRef, type FileProblem, type ImportSummary } from '../summary';
import { unwrap, type FileScope } from './file-scope';
import type { Usage } from './usage';

/** They are no enums, and code that reads them must stay fast. */
const COMMON_GLOBAL = /^(?:Math|Number|Symbol|Object|String|JSON|Reflect|Promise|Date|Intl|Error|Buffer|\w*Array)$/;

export function decoratorsOn(member: ClassMember): readonly Decorator[] {
  return ('function' in member ? member.function : (member as { decorators?: Decorator[] })).decorators ?? [];
}

export function parametersOf(member: ClassMember): readonly (Param | TsParameterProperty)[] {
  return member.type === 'Constructor' ? member.params : 'function' in member ? member.function.params : [];
}

export const parameterDecoratorsOn = (member: ClassMember): Decorator[] => parametersOf(member).flatMap((each) => each.decorators ?? []);

const decoratorsIn = ({ decorators = [], body }: Class): Decorator[] =>
  [...decorators, ...body.flatMap((member) => [...decoratorsOn(member), ...parameterDecoratorsOn(member)])];

/** Whether it comes straight from beanhost. Those do the same under either kind of decorators, and read no metadata in a scan. */
export function isBuiltIn({ expression }: Decorator, scope: FileScope): boolean {
  const node = unwrap(expression);
  const ref = node.type === 'CallExpression' ? scope.refOf(node.callee as typeof node) : undefined;
  return ref !== undefined && /^beanhost(?:\/|$)/.test(splitRef(ref)[0]);
}

function needsLegacyDecorators(member: ClassMember): boolean {
  const { isAbstract, declare } = member as { isAbstract?: boolean; declare?: boolean };
  return parameterDecoratorsOn(member).length > 0 || (Boolean(isAbstract || declare) && decoratorsOn(member).length > 0);
}

/** Comments such as `@jsx h`, before the first statement, come before the tsconfig. */
function jsxOf(source: string, module: Module, { importSource, development, factory, fragment }: JsxSettings = {}): JsxSettings {
  const head = Buffer.from(source).toString('utf8', 0, module.body[0].span.start - 1).match(/\/\*[^]*?\*\//g)?.join('\n') ?? '';
  const pragma = (name: string): string | undefined => new RegExp(`@${name}\\s+([^\\s*]+)`).exec(head)?.[1];
  const from = pragma('jsxImportSource') ?? (pragma('jsx') ? undefined : importSource);
  const runtime = pragma('jsxRuntime') ?? (from ? 'automatic' : 'classic');
  if (runtime === 'automatic') return { importSource: from ?? 'react', development };
  return { factory: pragma('jsx') ?? factory ?? 'React.createElement', fragment: pragma('jsxFrag') ?? fragment ?? 'React.Fragment' };
}

/** How one file is compiled, by its tsconfig and by what it holds. */
export class Dialect {
  readonly jsx: JsxSettings | undefined;
  readonly hasStandardDecorators: boolean;
  private readonly foreignDecorator: Decorator | undefined;

  constructor(
    source: string,
    module: Module,
    private readonly settings: CompilerSettings,
    private readonly usage: Usage,
    private readonly scope: FileScope,
  ) {
    this.jsx = usage.jsx && jsxOf(source, module, settings.jsx);
    const asksForKind = settings.standardDecorators || settings.unknown;
    this.foreignDecorator = asksForKind && usage.classes.flatMap(decoratorsIn).find((each) => !isBuiltIn(each, scope));
    this.hasStandardDecorators = settings.standardDecorators === true && this.foreignDecorator !== undefined
      && !usage.classes.some(({ body }) => body.some(needsLegacyDecorators));
  }

  /** The imported names that JSX turns into calls of. */
  get jsxNames(): string[] {
    return [this.jsx?.factory, this.usage.jsx?.hasFragment && this.jsx?.fragment].flatMap((name) => (name ? name.split('.')[0] : []));
  }

  /** What JSX imports by itself. */
  get jsxImports(): ImportSummary[] {
    const { importSource, development } = this.jsx ?? {};
    if (!importSource) return [];
    const { line, hasKeyAfterSpread } = this.usage.jsx!;
    const runtime = `${importSource}/${development ? 'jsx-dev-runtime' : 'jsx-runtime'}`;
    return [runtime, ...hasKeyAfterSpread ? [importSource] : []].map((from) => ({ from, line, needed: 'at-load' }));
  }

  /** The globals whose members are read, and which are used in no other way. */
  globalEnums(declared: ReadonlySet<string>): string[] | undefined {
    const { enumPaths, plainNames } = this.usage;
    const roots = new Set([...enumPaths].map((path) => path.split('.')[0]));
    const names = [...roots].filter((name) =>
      /^[A-Z]/.test(name) && !plainNames.has(name) && !declared.has(name) && !this.scope.imported.has(name) && !COMMON_GLOBAL.test(name));
    return names.length ? names : undefined;
  }

  /** Where the file needs an option that only an absent base could tell. */
  get guesses(): FileProblem[] {
    const { base, options = [] } = this.settings.unknown ?? {};
    const lines = { jsx: this.usage.jsx?.line, decorator: this.foreignDecorator && this.scope.lineOf(this.foreignDecorator) };
    return (['decorator', 'jsx'] as const).flatMap((topic) => {
      const line = lines[topic];
      const names = options.filter((name) => name.toLowerCase().includes(topic)).map((name) => `"${name}"`).join(' and ');
      if (line === undefined || !names) return [];
      const summary = `The tsconfig's base "${base}" is missing, so this is compiled without knowing ${names}.`;
      return { code: 'tsconfig-base-missing', summary, line, fix: `set ${names} in the plugin's own tsconfig, or ship the base.` };
    });
  }
}
