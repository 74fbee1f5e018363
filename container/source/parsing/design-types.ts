import type { ModuleItem, TsEnumDeclaration, TsLiteralType, TsType, TsTypeParameterDeclaration } from '@swc/core';
import type { Design } from '../summary';
import { declaredNames } from './declarations';
import { namePath, unwrap, type FileScope } from './file-scope';

const KEYWORDS: Readonly<Record<string, Design>> = {
  string: 'String', number: 'Number', boolean: 'Boolean', bigint: 'BigInt', symbol: 'Symbol',
  void: 'void', undefined: 'null', null: 'null', never: 'never',
};
const LITERALS: Readonly<Record<TsLiteralType['literal']['type'], Design>> = {
  StringLiteral: 'String', TemplateLiteral: 'String', NumericLiteral: 'Number', BooleanLiteral: 'Boolean', BigIntLiteral: 'BigInt',
};

/** Reads types as `emitDecoratorMetadata` sees them. */
export class DesignReader {
  /** The names that were met and are not imported, each as the code that reads it. */
  readonly locals = new Map<string, string>();
  private readonly bounds = new Map<string, TsType | undefined>();

  constructor(private readonly scope: FileScope, ...typeParameters: (TsTypeParameterDeclaration | undefined)[]) {
    for (const each of typeParameters.flatMap((list) => list?.parameters ?? [])) this.bounds.set(each.name.value, each.constraint);
  }

  read(type: TsType | undefined): Design {
    switch (type?.type) {
      case 'TsKeywordType':
        return KEYWORDS[type.kind] ?? 'Object';
      case 'TsLiteralType':
        return LITERALS[type.literal.type];
      case 'TsArrayType':
      case 'TsTupleType':
        return 'Array';
      case 'TsFunctionType':
      case 'TsConstructorType':
        return 'Function';
      case 'TsTypePredicate':
        return type.asserts ? 'void' : 'Boolean';
      case 'TsParenthesizedType':
        return this.read(type.typeAnnotation);
      case 'TsTypeOperator':
        return type.op === 'readonly' ? this.read(type.typeAnnotation) : 'Object';
      case 'TsUnionType':
      case 'TsIntersectionType':
        return { all: type.types.map((each) => this.read(each)) };
      case 'TsConditionalType':
        return { all: [this.read(type.trueType), this.read(type.falseType)] };
      case 'TsTypeReference':
        return this.readName(namePath(type.typeName)!);
      default:
        return 'Object';
    }
  }

  /** What an alias stands for. `tsc` goes by the type that it works out, so it knows more there. */
  readAlias(type: TsType): Design {
    if (type.type === 'TsParenthesizedType') return this.readAlias(type.typeAnnotation);
    if (type.type === 'TsTypeLiteral' && type.members.some((each) => each.type === 'TsCallSignatureDeclaration')) return 'Function';
    if (type.type !== 'TsIntersectionType') return this.read(type);
    return type.types.map((each) => this.read(each)).find((each) => typeof each === 'string' && each !== 'Object') ?? 'Object';
  }

  private readName(path: readonly string[]): Design {
    const [root] = path;
    if (this.bounds.has(root)) {
      const bound = this.bounds.get(root);
      // Taken out meanwhile, for a bound that names itself.
      this.bounds.set(root, undefined);
      const design = this.read(bound);
      this.bounds.set(root, bound);
      return design;
    }
    const ref = this.scope.refTo(path);
    if (ref[0] === '|') this.locals.set(ref, path.join('.'));
    return this.scope.typeOnly.has(root) ? { ref, typeOnly: true } : { ref };
  }
}

function designOfEnum({ members }: TsEnumDeclaration): Design {
  const isText = members.map(({ init }) => init !== undefined && init !== null && /^(?:String|Template)Literal$/.test(unwrap(init).type));
  return !isText.includes(true) ? 'Number' : isText.includes(false) ? 'Object' : 'String';
}

/** What is left of a file's types once they are erased. */
export interface ErasedTypes {
  /** Of its aliases, enums and interfaces, where that is not `Object`. */
  readonly designs: Record<string, Design>;
  /** Its `const enum`s that are only declared. */
  readonly constEnums: string[];
}

export function readErasedTypes(body: readonly ModuleItem[], scope: FileScope, isAmbient: boolean): ErasedTypes {
  const found: ErasedTypes = { designs: {}, constEnums: [] };
  const note = (name: string, design: Design): void => void (design !== 'Object' && (found.designs[name] = design));
  const readItems = (items: readonly ModuleItem[], prefix: string, inDeclaration: boolean): void => {
    for (const item of items) {
      const node = item.type === 'ExportDeclaration' ? item.declaration : item;
      if (node.type === 'TsEnumDeclaration') {
        note(prefix + node.id.value, designOfEnum(node));
        if (node.isConst && (inDeclaration || node.declare)) found.constEnums.push(prefix + node.id.value);
      } else if (node.type === 'TsTypeAliasDeclaration') {
        note(prefix + node.id.value, new DesignReader(scope, node.typeParams).readAlias(node.typeAnnotation));
      } else if (node.type === 'TsInterfaceDeclaration') {
        if (node.body.body.some(({ type }) => type === 'TsCallSignatureDeclaration')) note(prefix + node.id.value, 'Function');
      } else if (node.type === 'TsModuleDeclaration' && node.id.type === 'Identifier' && node.body?.type === 'TsModuleBlock') {
        const [inner, { body: members }] = [`${prefix}${node.id.value}.`, node.body];
        scope.within(node, inner, members.flatMap(declaredNames), () => readItems(members, inner, inDeclaration || node.declare));
      }
    }
  };
  readItems(body, '', isAmbient);
  return found;
}
