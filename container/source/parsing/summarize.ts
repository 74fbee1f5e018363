import type {
  Declaration,
  ExportDefaultDeclaration,
  ExportNamedDeclaration,
  ImportDeclaration,
  Module,
  ModuleItem,
  Node,
} from '@swc/core';
import { NO_SETTINGS, type CompilerSettings } from '../files/compiler-settings';
import { isDeclarationName } from '../files/source-file';
import { isDecorated, splitRef, toRef, type ImportSummary, type Ref, type Summary } from '../summary';
import { assignedExports, bindRequire, exportsOfValue } from './common-js';
import { Declarations, declaredNames } from './declarations';
import { readErasedTypes } from './design-types';
import { Dialect } from './dialect';
import { readExpression } from './expressions';
import { FileScope } from './file-scope';
import { InnerClasses } from './inner-classes';
import { readMixins } from './mixins';
import { readForSettings, withEnums } from './settings-summary';
import { isTypeScript, parse } from './swc';
import { flag } from './type-expressions';
import { findUsage, type Usage } from './usage';

function contentAskedBy(declaration: ImportDeclaration): ImportSummary['content'] {
  type Attribute = { key?: { value?: unknown }; value?: { value?: unknown } };
  const attributes = (declaration as { with?: { properties: Attribute[] } }).with?.properties;
  const type = attributes?.find(({ key }) => key?.value === 'type')?.value?.value;
  return type === 'text' || type === 'bytes' ? type : undefined;
}

class ModuleReader {
  private readonly scope: FileScope;
  private readonly declarations: Declarations;
  private readonly exports = new Map<string, Ref>();
  private readonly reexports: string[] = [];
  /** `locals` are the names whose use as a value makes the import needed. Without them it always is. */
  private readonly imports: { from: string; line: number; locals?: string[]; content?: ImportSummary['content'] }[] = [];
  private readonly exportedLocals = new Set<string>();
  private readonly hasTypes: boolean;

  constructor(private readonly source: string, private readonly file: string, private readonly settings: CompilerSettings) {
    this.scope = new FileScope(source);
    this.declarations = new Declarations(this.scope);
    this.hasTypes = isTypeScript(file);
  }

  read(module: Module): Summary {
    // Imports are hoisted.
    const rest = module.body.flatMap((item) => this.takeImports(item) ?? []);
    this.declarations.findNamespaces(rest);
    for (const item of rest) this.readItem(item);
    const { types, constants } = this.declarations;
    const classNames = new Set(types.filter(({ outline }) => !outline.kind).map(({ outline }) => outline.name));
    const usage = findUsage(module, this.scope, new Set([...constants.keys()].map((name) => name.split('.')[0])), classNames);
    const isEsModule = module.body.some(({ type }) => /^(?:Import|Export)/.test(type));
    const { values, nodes } = this.declarations;
    const inner = this.hasTypes ? new InnerClasses(usage, this.scope) : undefined;
    for (const { outline } of types) {
      if (this.exports.get(outline.name) !== `|${outline.name}`) continue;
      outline.exported = true;
      if (!values.has(outline.name)) this.exports.delete(outline.name);
    }
    const { source, scope, settings, hasTypes } = this;
    const dialect = new Dialect(source, module, settings, usage, scope);
    for (const name of dialect.jsxNames) usage.names.add(name);
    usage.imports.push(...dialect.jsxImports);
    const imports = this.mergeImports(usage);
    const { designs, constEnums } = readErasedTypes(module.body, scope, isDeclarationName(this.file));
    const declared = new Set([...values, ...classNames]);
    const forSettings = readForSettings({ source, module, scope, usage, dialect, imports, hasTypes, declared }, settings);
    return {
      outline: {
        imports: hasTypes ? withEnums(imports, usage, scope) : imports,
        constEnums: constEnums.length ? constEnums : undefined,
        settings: forSettings.settings,
        types: types.map(({ outline }) => outline),
        values: values.size ? [...values] : undefined,
        exports: this.exports.size ? Object.fromEntries(this.exports) : undefined,
        reexports: this.reexports.length ? this.reexports : undefined,
        commonJs: flag(!isEsModule),
        callsDecorators: flag(this.callsDecorators(usage)),
        awaitsAt: usage.awaitLine,
      },
      detail: {
        types: types.map(({ detail }) => detail),
        constants: Object.fromEntries(constants),
        touched: [...usage.touched],
        innerClasses: inner?.toMark(),
        mixins: inner && readMixins(nodes, inner, this.scope),
        designs: Object.keys(designs).length ? designs : undefined,
        ...forSettings.detail,
      },
    };
  }

  private callsDecorators({ appliesOurs, decoratesAtTop, mayDecorate, hasClass }: Usage): boolean | undefined {
    if (this.declarations.types.some(({ outline }) => isDecorated(outline))) return false;
    // Reflection would lose what TypeScript says, so it takes a sure sign.
    return this.hasTypes ? appliesOurs : decoratesAtTop || (mayDecorate && hasClass);
  }

  private addImport(source: Node & { value: string }, locals?: string[]): void {
    this.imports.push({ from: source.value, line: this.scope.lineOf(source), locals });
  }

  /** Returns what is left of the item. */
  private takeImports(item: ModuleItem): ModuleItem | undefined {
    if (item.type === 'VariableDeclaration') {
      return { ...item, declarations: item.declarations.filter((each) => !bindRequire(each, this.scope)) };
    }
    if (item.type === 'ImportDeclaration') return void this.readImport(item);
    if (item.type !== 'TsImportEqualsDeclaration') return item;
    const { id, moduleRef } = item;
    const isExternal = moduleRef.type === 'TsExternalModuleReference';
    this.scope.imported.set(id.value, isExternal ? toRef(moduleRef.expression.value, []) : this.scope.refOf(moduleRef)!);
    if (isExternal) this.addImport(moduleRef.expression, [id.value]);
    if (item.isExport) this.exportLocal(id.value, id.value);
    return undefined;
  }

  private readImport(declaration: ImportDeclaration): void {
    const { source, specifiers, typeOnly } = declaration;
    const content = contentAskedBy(declaration);
    if (content) return void this.imports.push({ from: source.value, line: this.scope.lineOf(source), locals: [], content });
    const locals: string[] = [];
    for (const each of specifiers) {
      const path =
        each.type === 'ImportSpecifier'
          ? [(each.imported ?? each.local).value]
          : each.type === 'ImportDefaultSpecifier'
            ? ['default']
            : [];
      this.scope.imported.set(each.local.value, toRef(source.value, path));
      if (typeOnly || (each.type === 'ImportSpecifier' && each.isTypeOnly)) this.scope.typeOnly.add(each.local.value);
      else locals.push(each.local.value);
    }
    this.addImport(source, this.hasTypes && (typeOnly || specifiers.length > 0) ? locals : undefined);
  }

  private exportLocal(name: string, local: string): void {
    this.exports.set(name, this.scope.refTo([local]));
    this.exportedLocals.add(local);
  }

  private readItem(item: ModuleItem): void {
    switch (item.type) {
      case 'ExportDeclaration':
        declaredNames(item).forEach((name) => this.exportLocal(name, name));
        return this.declarations.add(item.declaration);
      case 'ExportNamedDeclaration':
        return this.readExportList(item);
      case 'ExportAllDeclaration':
        this.reexports.push(item.source.value);
        return this.addImport(item.source, (item as { typeOnly?: boolean }).typeOnly ? [] : undefined);
      case 'ExportDefaultDeclaration':
        return this.readDefault(item);
      case 'ExportDefaultExpression': {
        const ref = this.scope.refOf(item.expression);
        this.exports.set('default', ref ?? '|default');
        if (!ref) this.declarations.nodes.set('default', item.expression);
        return ref ? undefined : this.declarations.addConstant('default', readExpression(item.expression, this.scope));
      }
      default:
        for (const [name, ref] of item.type === 'TsExportAssignment'
          ? exportsOfValue(item.expression, this.scope)
          : assignedExports(item, this.scope)) {
          if (ref) this.exports.set(name, ref);
          else this.exports.delete(name);
        }
        this.declarations.add(item as Declaration);
    }
  }

  private readExportList({ specifiers, source, typeOnly }: ExportNamedDeclaration): void {
    let hasValues = false;
    for (const each of specifiers) {
      const isValue = !typeOnly && !(each.type === 'ExportSpecifier' && each.isTypeOnly);
      hasValues ||= isValue;
      if (each.type === 'ExportNamespaceSpecifier') this.exports.set(each.name.value, toRef(source!.value, []));
      if (each.type !== 'ExportSpecifier') continue;
      const name = (each.exported ?? each.orig).value;
      if (!source && isValue) this.exportLocal(name, each.orig.value);
      else this.exports.set(name, source ? toRef(source.value, [each.orig.value]) : this.scope.refTo([each.orig.value]));
    }
    if (source) this.addImport(source, hasValues ? undefined : []);
  }

  private readDefault({ decl }: ExportDefaultDeclaration): void {
    const identifier = decl.type === 'TsInterfaceDeclaration' ? decl.id : decl.identifier;
    const name = identifier?.value ?? 'default';
    if (decl.type === 'ClassExpression') this.declarations.addClass(decl, name, identifier ?? decl);
    else if (decl.type === 'TsInterfaceDeclaration') this.declarations.add(decl);
    else this.declarations.addFunction(decl, name);
    this.exports.set('default', `|${name}`);
  }

  /** One entry for each specifier, with the strongest need and the first line that has it. */
  private mergeImports(usage: Usage): ImportSummary[] {
    const declared = this.imports.map(({ from, line, locals, content }): ImportSummary => {
      const isNeeded = !locals || locals.some((name) => usage.names.has(name) || this.exportedLocals.has(name));
      return { from, line, needed: isNeeded ? 'at-load' : undefined, content };
    });
    const strength = ({ needed }: ImportSummary): number => [undefined, 'on-demand', 'at-load'].indexOf(needed);
    const merged = new Map<string, ImportSummary>();
    for (const each of [...declared, ...usage.imports].sort((a, b) => a.line - b.line)) {
      const known = merged.get(each.from);
      if (!each.from || (known && strength(each) <= strength(known))) continue;
      merged.set(each.from, { ...each, content: known?.content ?? each.content });
    }
    return [...merged.values()];
  }
}

/** Reads one file's source, running none of it. Throws a `ContainerError` if it cannot be parsed. */
export function summarize(source: string, file: string, settings = NO_SETTINGS): Summary {
  return new ModuleReader(source, file, settings).read(parse(source, file));
}

/** The local names of what a module's run-time values must be matched with: its classes, and constants that may be annotations. */
export function namesToBind({ outline, detail }: Summary): string[] {
  const classes = outline.types.filter(({ kind }) => !kind).map(({ name }) => name);
  const calls = Object.entries(detail.constants)
    .filter(([, value]) => typeof value === 'object' && value?.kind === 'call' && splitRef(value.callee)[1].at(-1) !== 'freeze')
    .map(([name]) => name);
  return [...new Set([...classes, ...calls].map((name) => name.split('.')[0]))].filter((name) => name !== 'default');
}
