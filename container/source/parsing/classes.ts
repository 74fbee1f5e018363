import type {
  Class, ClassMethod, ClassProperty, Constructor, Fn, Param, PropertyName, Statement, TsParameterProperty,
} from '@swc/core';
import type { FieldSummary, MethodSummary, ParameterSummary, TypeDetail, TypeExpr, TypeOutline } from '../summary';
import { readDecorators, readExpression } from './expressions';
import { unwrap, type FileScope } from './file-scope';
import {
  flag, inferType, readAnnotation, readIndexType, readNamedType, readParameter, readSignature, readTypeLimits, typeParameterNames,
  withFreeVariables,
} from './type-expressions';

export interface DeclaredType {
  readonly outline: TypeOutline;
  readonly detail: TypeDetail;
}

function nameOf(key: PropertyName): string | undefined {
  const node = key.type === 'Computed' ? key.expression : key;
  const isPlain = node.type === 'StringLiteral' || node.type === 'NumericLiteral' || key.type === 'Identifier';
  return isPlain ? String((node as { value: unknown }).value) : undefined;
}

function readParameters(params: readonly (Param | TsParameterProperty)[], scope: FileScope): ParameterSummary[] {
  return params.flatMap((param) => {
    const parameter = readParameter(param.type === 'TsParameterProperty' ? param.param : param.pat, scope);
    return parameter ? { ...parameter, decorators: readDecorators(param.decorators, scope) } : [];
  });
}

export function countReturns(node: unknown): number {
  if (typeof node !== 'object' || node === null) return 0;
  const { type } = node as { type?: string };
  if (type === 'ReturnStatement') return 1;
  return type?.endsWith('Expression') || type === 'FunctionDeclaration'
    ? 0
    : Object.values(node).reduce<number>((sum, each) => sum + countReturns(each), 0);
}

/** The type of a lone `return new X()`, or of a lone literal. */
function inferReturnType({ body, async, generator }: Fn, scope: FileScope): TypeExpr {
  const last = body?.stmts.at(-1);
  const type = last?.type === 'ReturnStatement' && !generator ? inferType(last.argument, scope) : 'unknown';
  if (type === 'unknown' || countReturns(body) > 1) return 'unknown';
  return async ? { kind: 'named', ref: '|Promise', args: [type] } : type;
}

function constructedBy({ body, generator }: Fn, scope: FileScope): TypeExpr | undefined {
  const last = body?.stmts.at(-1);
  const value = last?.type === 'ReturnStatement' && last.argument && !generator ? unwrap(last.argument) : undefined;
  return value?.type === 'NewExpression' && countReturns(body) === 1 ? inferType(value, scope) : undefined;
}

/** Whether it is `super(...name)`. */
function spreadsToSuper(statement: Statement, name: string): boolean {
  const call = statement.type === 'ExpressionStatement' ? statement.expression : undefined;
  if (call?.type !== 'CallExpression' || call.callee.type !== 'Super' || call.arguments.length !== 1) return false;
  const [{ spread, expression }] = call.arguments;
  const spreaded = unwrap(expression);
  return !!spread && spreaded.type === 'Identifier' && spreaded.value === name;
}

class ClassReader {
  readonly nested: DeclaredType[] = [];
  readonly fields: FieldSummary[] = [];
  readonly methods: MethodSummary[] = [];
  readonly methodNames = new Set<string>();
  readonly statics: string[] = [];
  constructorParameters: ParameterSummary[] | undefined;
  passesOn = false;

  constructor(private readonly className: string, private readonly scope: FileScope) {}

  /** An overload's signature gives way to the implementation, which comes last. */
  addConstructor({ params, body }: Constructor): void {
    const parameters = readParameters(params, this.scope);
    const last = params.at(-1);
    const isRest = last?.type === 'Parameter' && last.pat.type === 'RestElement' && !last.decorators?.length;
    const further = isRest ? parameters.at(-1)?.name : last ? undefined : 'arguments';
    this.passesOn = further !== undefined && body?.stmts.some((each) => spreadsToSuper(each, further)) === true;
    this.constructorParameters = this.passesOn ? parameters.slice(0, -1) : parameters;
  }

  addMethod(member: ClassMethod, name: string): void {
    const { scope } = this;
    const fn = member.function;
    const common = { name, line: scope.lineOf(member.key), static: flag(member.isStatic), abstract: flag(member.isAbstract) };
    const decorators = readDecorators(fn.decorators, scope);
    const isSame = (other: FieldSummary | MethodSummary): boolean => other.name === name && other.static === common.static;
    withFreeVariables(fn.typeParameters, scope, () => {
      const parameters = readParameters(fn.params, scope);
      const returns = readAnnotation(fn.returnType, scope) ?? inferReturnType(fn, scope);
      if (member.kind === 'method') {
        const optional = flag(member.isOptional);
        const overload = this.methods.findIndex(isSame);
        const constructs = decorators && constructedBy(fn, scope);
        this.methods[overload < 0 ? this.methods.length : overload] = { ...common, decorators, parameters, returns, optional, constructs };
        if (!member.isStatic) this.methodNames.add(name);
        return;
      }
      const type = member.kind === 'getter' ? returns : (parameters[0]?.type ?? 'unknown');
      const other = this.fields.find(isSame);
      if (!other) this.fields.push({ ...common, decorators, type });
      else Object.assign(other, { decorators: other.decorators ?? decorators, type: other.type === 'unknown' ? type : other.type });
    });
  }

  addField(member: ClassProperty, name: string): void {
    const { scope } = this;
    const value = member.value ? unwrap(member.value) : undefined;
    const initial = value && readExpression(value, scope);
    let inferred = inferType(member.value, scope);
    if (value?.type === 'ArrowFunctionExpression' || value?.type === 'FunctionExpression') {
      const patterns = value.type === 'FunctionExpression' ? value.params.map(({ pat }) => pat) : value.params;
      inferred = { kind: 'function', ...readSignature(patterns, value.returnType, value.typeParameters, scope) };
      if (!member.isStatic) this.methodNames.add(name);
    } else if (member.isStatic && value?.type === 'ClassExpression') {
      const inner = readClass(value, `${this.className}.${name}`, scope.lineOf(member.key), scope);
      inner[0].outline.hidden = true;
      this.nested.push(...inner);
      this.statics.push(`|${this.className}.${name}`);
    } else if (member.isStatic && typeof initial === 'object' && initial?.kind === 'ref') {
      this.statics.push(initial.ref);
    }
    this.fields.push({
      name,
      line: scope.lineOf(member.key),
      decorators: readDecorators(member.decorators, scope),
      type: readAnnotation(member.typeAnnotation, scope) ?? inferred,
      inferred: flag(value && !member.typeAnnotation),
      optional: flag(member.isOptional),
      static: flag(member.isStatic),
      abstract: flag(member.isAbstract),
      initial: typeof initial === 'object' && initial?.kind === 'dynamic' ? undefined : initial,
    });
  }
}

export const orNothing = <T>(list: T[]): T[] | undefined => (list.length ? list : undefined);

function readInterfaces(node: Class, scope: FileScope): TypeExpr[] {
  return (node.implements ?? []).map((each) => readNamedType(each.expression, each.typeArguments, scope));
}

function readUncalled({ body }: Class, scope: FileScope): NonNullable<TypeDetail['uncalled']> {
  return body.flatMap((member) => {
    const { key, function: method, decorators: own } = member as Partial<ClassMethod & Pick<ClassProperty, 'decorators'>>;
    const isPrivate = member.type === 'PrivateMethod' || member.type === 'PrivateProperty';
    const isComputed = key?.type === 'Computed' && nameOf(key) === undefined;
    const decorators = (isPrivate || isComputed || method?.generator) && readDecorators(method?.decorators ?? own, scope);
    if (!decorators) return [];
    const name = isPrivate ? `#${(key as { value?: string }).value}` : isComputed ? '[...]' : `*${nameOf(key!)}`;
    return { name, line: scope.lineOf(key!), decorators };
  });
}

/** The class, and after it those that its static fields declare. */
export function readClass(node: Class, name: string, line: number, scope: FileScope): DeclaredType[] {
  scope.declaredClasses.add(node.body);
  const typeParameters = typeParameterNames(node.typeParams);
  return scope.withTypeVariables(typeParameters, () => {
    const reader = new ClassReader(name, scope);
    for (const member of node.body) {
      if (member.type === 'Constructor') reader.addConstructor(member);
      // `accessor x` is a field for our purposes. SWC's typings lack its node.
      const isField = member.type === 'ClassProperty' || (member.type as string) === 'AutoAccessor';
      const memberName = isField || member.type === 'ClassMethod' ? nameOf((member as ClassProperty).key) : undefined;
      if (memberName === undefined) continue;
      if (isField) reader.addField(member as ClassProperty, memberName);
      else reader.addMethod(member as ClassMethod, memberName);
    }
    const { fields, methods, constructorParameters } = reader;
    const uncalled = orNothing(readUncalled(node, scope));
    const outline: TypeOutline = {
      name,
      line,
      decorators: readDecorators(node.decorators, scope),
      abstract: flag(node.isAbstract),
      typeParameters,
      typeLimits: readTypeLimits(node.typeParams?.parameters, scope),
      extends: node.superClass ? readNamedType(node.superClass, node.superTypeParams, scope) : undefined,
      implements: orNothing(readInterfaces(node, scope)),
      methods: orNothing([...reader.methodNames]),
      annotatedMembers: flag(
        [...fields, ...methods, ...methods.flatMap((method) => method.parameters), ...uncalled ?? []].some((each) => each.decorators),
      ),
      parameters: constructorParameters,
      passesOn: flag(reader.passesOn),
      statics: orNothing(reader.statics),
    };
    const detail = { fields: orNothing(fields), methods: orNothing(methods), uncalled, indexType: readIndexType(node.body, scope) };
    return [{ outline, detail }, ...reader.nested];
  });
}
