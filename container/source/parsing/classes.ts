import type {
  Class, ClassExpression, ClassMethod, ClassProperty, Constructor, Fn, Param, PropertyName, TsParameterProperty,
} from '@swc/core';
import type { FieldSummary, InnerClassSummary, MethodSummary, ParameterSummary, TypeDetail, TypeExpr, TypeOutline } from '../summary';
import { readDecorators, readExpression } from './expressions';
import { unwrap, type FileScope } from './file-scope';
import { flag, inferType, readAnnotation, readNamedType, readParameter, readSignature, typeParameterNames } from './type-expressions';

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

function countReturns(node: unknown): number {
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

class ClassReader {
  readonly nested: DeclaredType[] = [];
  readonly fields: FieldSummary[] = [];
  readonly methods: MethodSummary[] = [];
  readonly methodNames = new Set<string>();
  readonly statics: string[] = [];
  constructorParameters: ParameterSummary[] | undefined;

  constructor(private readonly className: string, private readonly scope: FileScope) {}

  /** An overload's signature gives way to the implementation, which comes last. */
  addConstructor({ params }: Constructor): void {
    this.constructorParameters = readParameters(params, this.scope);
  }

  addMethod(member: ClassMethod, name: string): void {
    const { scope } = this;
    const fn = member.function;
    const common = { name, line: scope.lineOf(member.key), static: flag(member.isStatic), abstract: flag(member.isAbstract) };
    const decorators = readDecorators(fn.decorators, scope);
    const isSame = (other: FieldSummary | MethodSummary): boolean => other.name === name && other.static === common.static;
    scope.withTypeVariables(typeParameterNames(fn.typeParameters), () => {
      const parameters = readParameters(fn.params, scope);
      const returns = readAnnotation(fn.returnType, scope) ?? inferReturnType(fn, scope);
      if (member.kind === 'method') {
        const overload = this.methods.findIndex(isSame);
        this.methods[overload < 0 ? this.methods.length : overload] = { ...common, decorators, parameters, returns };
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

const orNothing = <T>(list: T[]): T[] | undefined => (list.length ? list : undefined);

function readInterfaces(node: Class, scope: FileScope): TypeExpr[] {
  return (node.implements ?? []).map((each) => readNamedType(each.expression, each.typeArguments, scope));
}

/** Those of `nodes` that are not among the file's declarations, in the order in which they end. */
export function readInnerClasses(nodes: readonly Class[], scope: FileScope): InnerClassSummary[] | undefined {
  const inner = nodes.filter(({ body }) => !scope.declaredClasses.has(body)).map((node) => ({
    line: scope.lineOf(node as ClassExpression),
    implements: scope.withTypeVariables(typeParameterNames(node.typeParams), () => readInterfaces(node, scope)),
    end: node.span.end - 2,
  }));
  return orNothing(inner.sort((a, b) => a.end - b.end));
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
    const outline: TypeOutline = {
      name,
      line,
      decorators: readDecorators(node.decorators, scope),
      abstract: flag(node.isAbstract),
      typeParameters,
      extends: node.superClass ? readNamedType(node.superClass, node.superTypeParams, scope) : undefined,
      implements: orNothing(readInterfaces(node, scope)),
      methods: orNothing([...reader.methodNames]),
      annotatedMembers: flag(
        [...fields, ...methods, ...methods.flatMap((method) => method.parameters)].some((each) => each.decorators),
      ),
      parameters: constructorParameters,
      statics: orNothing(reader.statics),
    };
    return [{ outline, detail: { fields: orNothing(fields), methods: orNothing(methods) } }, ...reader.nested];
  });
}
