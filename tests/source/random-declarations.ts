// Generates declarations on which the compiler's verdict is the container's: each type has a brand, and each type parameter is invariant.
import type { Files } from '../support/scratch';

/** A type as it is written in a file, or for a `value` or a `heritage` clause in the current one. Each call may spell it another way. */
type Written = (file: string) => string;

interface Type {
  readonly write: Written;
  /** Only the compiler can tell its shape. */
  readonly isUnworked?: boolean;
}

interface Parameter {
  readonly name: string;
  readonly bound?: Type;
  readonly fallback?: Type;
}

interface Declaration {
  readonly name: Written;
  readonly kind: 'class' | 'interface';
  readonly parameters: readonly Parameter[];
  /** Its own brand and all above it. */
  readonly brands: readonly string[];
}

export interface World {
  readonly files: Files;
  /** An `isOpen` bean leaves a type argument unsaid, and so counts only where no other fits. */
  readonly beans: readonly { name: string; isOpen: boolean }[];
  readonly wanted: readonly string[];
  /** `verdicts.ts`, from this line on, has a line for each wanted type and bean, which compiles if the bean fits. */
  readonly firstVerdict: number;
}

const FILES = ['a', 'b', 'c'];
const HEADER = `import * as a from './a'; import * as b from './b'; import * as c from './c'; import * as all from './barrel';
import type * as lib from 'lib'; import { Bean, Component, Configuration } from 'beanhost';\n`;

class Generator {
  private readonly texts = new Map([...FILES, 'main'].map((file) => [file, HEADER]));
  private barrel = FILES.map((file) => `export * from './${file}'; export * as ${file}s from './${file}';\n`).join('');
  private readonly declarations: Declaration[] = [];
  /** Classes that nothing extends. A default is one of them, since the container is lenient with the types around a default. */
  private readonly leaves: Type[] = [];
  /** Each bound, and the types within it. */
  private readonly bounds = new Map<Type, Type[]>();
  private readonly plain: Type[] = [];
  /** Two classes for unions and intersections. */
  private readonly pair: Type[] = [];
  private readonly mixins: { name: Written; parent: Declaration; isGeneric: boolean }[] = [];
  /** Types that beans have, so that many questions have an answer. */
  private readonly provided: Type[] = [];
  private count = 0;
  /** A file runs before those after it, so its classes may extend only those of the files before. */
  private file = FILES[0];

  constructor(private state: number) {}

  generate(): World {
    this.addArguments();
    for (const file of FILES) {
      this.file = file;
      for (let round = 0; round < 3; round++) this.addDeclaration(round === 0 || this.chance(2) ? 'interface' : 'class');
      this.addMixin();
    }
    this.file = 'main';
    const beans = Array.from({ length: 8 }, (_, index) => this.addBean(`bean${index}`));
    const types = Array.from({ length: 16 }, () =>
      (this.chance(3) ? this.instance(this.pick(this.declarations), []) : this.pick(this.provided)));
    // Whether an unworked type is within a bound, only the compiler can tell.
    const hasBounds = beans.some(({ isBounded }) => isBounded);
    const wanted = types.filter(({ isUnworked }) => !(isUnworked && hasBounds)).map(({ write }) => write('main'));
    const lists = wanted.map((type, index) => `readonly p${index}: (${type})[]`);
    this.add(`@Component() export class Asker { constructor(${lists.join(', ')}) {} }`);
    const preamble = `${HEADER}import * as main from './main'; declare const asker: main.Asker;\n`;
    const verdicts = wanted.flatMap((_, index) => beans.map(({ value }) => `asker.p${index}.push(${value});\n`));
    const files = Object.fromEntries([...this.texts].map(([file, text]) => [`${file}.ts`, text]));
    return {
      files: { ...files, 'barrel.ts': this.barrel, 'verdicts.ts': preamble + verdicts.join('') },
      beans, wanted, firstVerdict: preamble.split('\n').length,
    };
  }

  /** Mulberry32. */
  private below(limit: number): number {
    this.state = (this.state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 15), this.state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) % limit;
  }

  private chance(outOf: number): boolean { return this.below(outOf) === 0; }
  private pick<T>(list: readonly T[]): T { return list[this.below(list.length)]; }
  private add(text: string): void { this.texts.set(this.file, `${this.texts.get(this.file)}${text}\n`); }

  /** Adds a declaration, maybe in a namespace, and gives the ways to name it. A value is named in ways that are ready as a file loads. */
  private declare(text: (name: string) => string, isValue = false): Written {
    const { file } = this;
    const id = this.count++;
    // Namespaces hold the same name, as one type must not be taken for its namesake.
    const isNested = this.chance(4);
    const path = isNested ? `N${id}.Same` : `D${id}`;
    this.add(isNested ? `export namespace N${id} { export ${text('Same')} }` : `export ${text(path)}`);
    if (file !== 'main') this.barrel += `export { ${isValue ? '' : 'type '}${path.split('.')[0]} as R${id} } from './${file}';\n`;
    const others = [`all.${path}`, `all.${file}s.${path}`, `all.${path.replace(/^\w+/, `R${id}`)}`];
    return (from) => {
      if ((from === 'value' || from === 'heritage' ? this.file : from) === file) return path;
      if (from === 'value') return `${file}.${path}`;
      return this.pick([`${file}.${path}`, ...others, ...(from === 'heritage' || isValue ? [] : [`import('./${file}').${path}`])]);
    };
  }

  private addArguments(): void {
    const brand = (): string => `brand${this.count}!: 1;`;
    const declared = (text: (name: string) => string): Type => ({ write: this.declare(text, true) });
    for (let index = 0; index < 2; index++) this.leaves.push(declared((name) => `class ${name} { ${brand()} }`));
    const root: Type = { write: this.declare((name) => `interface ${name} { root: 1 }`) };
    const child = declared((name) => `class ${name} implements ${root.write('a')} { root!: 1; ${brand()} }`);
    const lookalike = declared((name) => `class ${name} { root!: 1; ${brand()} }`);
    const text: Type = { write: () => 'string' };
    const word: Type = { write: () => "'word'" };
    this.bounds.set(root, [root, child, lookalike]).set(text, [text, word]);
    // Not of numbers, since the compiler takes any number for a member of such an enum.
    const enums = [0, 1].map(() => ({ write: this.declare((name) => `enum ${name} { E${this.count} = 'e', Other = 'o' }`, true) }));
    this.pair.push(child, lookalike);
    const id = (): Type => ({ write: this.declare((name) => `type ${name} = string & { id${this.count}: 1 };`) });
    this.plain.push(...this.leaves, root, child, lookalike, text, word, { write: () => 'number' }, ...enums, id(), id());
    const generic = this.declare((name) => `type ${name}<T> = T extends never[][] ? never : { keep: (value: T) => T };`);
    for (let index = 0; index < 5; index++) {
      const value = this.declare((name) => `const ${name} = { value${this.count}: 1, make: () => ({ made${this.count}: 1 }) };`, true);
      const [leaf, key] = [this.pick(this.leaves), `key${this.count}`];
      const write = this.pick<Written>([
        (file) => `typeof ${value(file)}`, (file) => `lib.infer<typeof ${value(file)}>`, (file) => `ReturnType<typeof ${value(file)}.make>`,
        (file) => `keyof typeof ${value(file)}`, (file) => `{ [K in '${key}']: ${leaf.write(file)} }`,
        (file) => `${generic(file)}<${leaf.write(file)}>`,
      ]);
      const alias = this.declare((name) => `type ${name} = ${write('a')};`);
      this.plain.push({ write: (file) => (this.chance(2) ? alias : write)(file), isUnworked: true });
    }
  }

  private argument(variables: readonly Parameter[], depth: number): Type {
    if (variables.length > 0 && this.chance(2)) return this.variable(this.pick(variables));
    if (depth > 0 || !this.chance(3)) return this.pick(this.plain);
    const [one, other] = [this.argument(variables, 1), this.pick(this.leaves)];
    const inner = this.declarations.length > 0 ? this.instance(this.pick(this.declarations), variables, 1) : one;
    const joined = (sign: string): Written => (file) =>
      (this.chance(2) ? this.pair : [...this.pair].reverse()).map((each) => each.write(file)).join(sign);
    const write = this.pick<Written>([
      (file) => (this.chance(2) ? `(${one.write(file)})[]` : `Array<${one.write(file)}>`),
      (file) => `[${this.chance(2) ? `first: ${one.write(file)}, second: ` : `${one.write(file)}, `}${other.write(file)}]`,
      joined(' | '), joined(' & '),
      (file) => `{ field: ${one.write(file)} }`, (file) => `() => ${one.write(file)}`, inner.write,
    ]);
    return { write, isUnworked: one.isUnworked || inner.isUnworked };
  }

  private variable({ name }: Parameter): Type {
    return { write: () => name };
  }

  private instance({ name, parameters }: Declaration, variables: readonly Parameter[], depth = 0, use?: 'value' | 'heritage'): Type {
    const args = parameters.map(({ bound, fallback }) => {
      if (!bound) return fallback && this.chance(2) ? fallback : this.argument(variables, depth);
      const within = variables.filter((each) => each.bound === bound).map((each) => this.variable(each));
      return this.pick([...this.bounds.get(bound)!, ...within]);
    });
    const write = (file: string, head: string): string => {
      const said = args.at(-1) === parameters.at(-1)?.fallback && this.chance(2) ? args.slice(0, -1) : args;
      return head + (said.length > 0 ? `<${said.map((each) => each.write(file)).join(', ')}>` : '');
    };
    const isUnworked = args.some((each) => each.isUnworked);
    if (variables.length === 0 && depth === 0) {
      this.provided.push({ write: (file) => write(file, name(file)), isUnworked });
      // A near miss: the same type with another unworked argument.
      const at = args.findIndex((each) => each.isUnworked);
      const other = this.pick(this.plain.filter((each) => each.isUnworked));
      const others = at < 0 ? [] : [args.map((each, index) => (index === at ? other : each))];
      for (const all of others) {
        this.provided.push({ write: (file) => `${name(file)}<${all.map((each) => each.write(file)).join(', ')}>`, isUnworked });
      }
    }
    return { write: (file) => write(file, name(use ?? file)), isUnworked };
  }

  private parameters(): Parameter[] {
    return Array.from({ length: this.below(3) }, (_, index) => ({ name: `T${index}` })).map((each, index, all) => {
      if (this.chance(3)) return { ...each, bound: this.pick([...this.bounds.keys()]) };
      return index === all.length - 1 && this.chance(2) ? { ...each, fallback: this.pick(this.leaves) } : each;
    });
  }

  private list(parameters: readonly Parameter[]): string {
    const one = ({ name, bound, fallback }: Parameter): string =>
      `${name}${bound ? ` extends ${bound.write(this.file)}` : ''}${fallback ? ` = ${fallback.write(this.file)}` : ''}`;
    return parameters.length > 0 ? `<${parameters.map(one).join(', ')}>` : '';
  }

  /** Some parents that share no brand, so that no type is above a class with two sets of arguments. */
  private heritage(kind: Declaration['kind'], variables: readonly Parameter[]): { clauses: string; members: string; brands: string[] } {
    const brands: string[] = [];
    const take = (parent: Declaration | undefined): boolean =>
      !!parent && !parent.brands.some((each) => brands.includes(each)) && brands.push(...parent.brands) > 0;
    const classes = this.declarations.filter((each) => each.kind === 'class');
    const base = kind === 'class' && classes.length > 0 && !this.chance(3) ? this.pick(classes) : undefined;
    let parent = take(base) ? this.instance(base!, variables, 0, 'value').write(this.file) : '';
    // The compiler allows no type parameter in an expression that a class extends.
    while (kind === 'class' && this.mixins.length > 0 && (variables.length === 0 || !parent) && this.chance(2)) {
      const { name, parent: implemented, isGeneric } = this.pick(this.mixins);
      if (!take(implemented)) break;
      const argument = isGeneric ? this.pick(this.leaves).write('value') : undefined;
      parent = `${name('value')}(${[parent || 'class {}', argument ?? []].flat().join(', ')})`;
    }
    const interfaces = this.declarations.filter((each) => each.kind === 'interface');
    const listed = [0, 1].map(() => (interfaces.length > 0 && this.chance(2) ? this.pick(interfaces) : undefined)).filter(take)
      .map((each) => ({ brands: each!.brands, type: this.instance(each!, variables, 0, 'heritage').write(this.file) }));
    const names = listed.map(({ type }) => type).join(', ');
    if (kind === 'interface') return { clauses: names && `extends ${names}`, members: '', brands };
    const members = listed.flatMap(({ brands: own, type }) => own.map((brand) => `${brand}!: ${type}['${brand}'];`)).join(' ');
    return { clauses: `${parent && `extends ${parent}`} ${names && `implements ${names}`}`, members, brands };
  }

  private brand(name: string, kind: Declaration['kind'], parameters: readonly Parameter[]): string {
    const tuple = `[${parameters.map((each) => each.name).join(', ')}]`;
    return `${name}${kind === 'class' ? '!' : ''}: (value: ${tuple}) => ${tuple};`;
  }

  private addDeclaration(kind: Declaration['kind']): void {
    const parameters = this.parameters();
    const { clauses, members, brands } = this.heritage(kind, parameters);
    const brand = `brand${this.count}`;
    const body = `${this.list(parameters)} ${clauses} { ${members} ${this.brand(brand, kind, parameters)} }`;
    const name = this.declare((own) => `${kind} ${own}${body}`, kind === 'class');
    const names = parameters.map((each) => each.name).join(', ');
    const synonym = this.declare((own) => `type ${own}${this.list(parameters)} = ${name(this.file)}${names && `<${names}>`};`);
    const either: Written = (file) => (file === 'value' || !this.chance(4) ? name : synonym)(file);
    this.declarations.push({ name: kind === 'class' ? name : either, kind, parameters, brands: [brand, ...brands] });
  }

  private addMixin(): void {
    const parent = this.pick(this.declarations.filter(({ kind }) => kind === 'interface'));
    const isGeneric = this.chance(2);
    const type = this.instance(parent, isGeneric ? [{ name: 'E' }] : [], 0, 'heritage').write(this.file);
    const signature = `<B extends new (...args: any[]) => object${isGeneric ? ', E' : ''}>(base: B${isGeneric ? ', _: new () => E' : ''})`;
    const made = `extends base implements ${type} { ${parent.brands.map((brand) => `${brand}!: ${type}['${brand}'];`).join(' ')} }`;
    const name = this.declare(this.pick([
      (own) => `function ${own}${signature} { class Made ${made} return Made; }`,
      (own) => `const ${own} = ${signature} => class ${made};`,
    ]), true);
    this.mixins.push({ name, parent, isGeneric });
  }

  private addBean(name: string): { name: string; value: string; isOpen: boolean; isBounded: boolean } {
    const className = `B${name.slice(1)}`;
    if (this.chance(3)) {
      const type = this.instance(this.pick(this.declarations), []).write('main');
      this.add(`@Configuration() export class ${className}Config { @Bean() ${name}(): ${type} { return {} as never; } }`);
      return { name, value: `new main.${className}Config().${name}()`, isOpen: false, isBounded: false };
    }
    const generic = this.declarations.filter((each) => each.kind === 'class' && each.parameters.length > 0 && each.brands.length === 1);
    if (generic.length > 0 && this.chance(6)) {
      const declaration = this.pick(generic);
      const { name: parent, parameters: all } = declaration;
      for (let round = 0; round < 4; round++) this.instance(declaration, []);
      const parameters = all.map(({ name: own, bound }) => ({ name: own, bound: bound ?? this.pick([...this.bounds.keys()]) }));
      const args = parameters.map((each) => each.name).join(', ');
      this.add(`@Component() export class ${className}${this.list(parameters)} extends ${parent('value')}<${args}> {}`);
      return { name, value: `new main.${className}()`, isOpen: true, isBounded: parameters.some(({ bound }) => bound) };
    }
    const { clauses, members } = this.heritage('class', []);
    this.add(`@Component() export class ${className} ${clauses} { ${members} }`);
    return { name, value: `new main.${className}()`, isOpen: false, isBounded: false };
  }
}

export const generateWorld = (seed: number): World => new Generator(seed).generate();
