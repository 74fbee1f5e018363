import type { ConditionContext } from '../configuration/interfaces';
import { ContainerError } from '../../base/errors/errors';
import { InnerBean, NamedArgument, ref, TextValue, type BeanDefinition } from '../../definitions/bean-definition';
import { loadClass } from './class-reference';
import type { XmlElement } from '../../base/text/xml-document';

/** What a `<beans>` element lays down for the beans in it. */
export interface BeanDefaults {
  readonly lazyInit?: boolean;
  readonly autowire?: BeanDefinition['autowire'];
  readonly initMethod?: string;
  readonly destroyMethod?: string;
}

const MAX_ARGUMENTS = 256;
const VALUE_ELEMENTS = ['bean', 'ref', 'idref', 'value', 'null', 'list', 'array', 'set', 'map', 'props', 'description'];
const BEAN_ATTRIBUTES = [
  'id', 'name', 'class', 'parent', 'abstract', 'scope', 'lazy-init', 'primary', 'autowire', 'autowire-candidate', 'depends-on',
  'init-method', 'destroy-method', 'factory-method', 'factory-bean',
];

export function splitNames(text: string | undefined): string[] {
  return text?.split(/[,;\s]+/).filter(Boolean) ?? [];
}

export function flagOf(element: XmlElement, attribute: string): boolean | undefined {
  const text = element.attributes.get(attribute)?.trim();
  if (text === undefined || text === 'default') return undefined;
  if (text === 'true' || text === 'false') return text === 'true';
  return element.fail(`${attribute}="${text}" is neither true nor false.`, 'write "true" or "false".');
}

/** `constructor` needs no mode, since parameters that have no argument are always injected. */
export function autowireModeOf(element: XmlElement, attribute: string, inherited: BeanDefinition['autowire']): BeanDefinition['autowire'] {
  const mode = element.attributes.get(attribute) ?? 'default';
  if (mode === 'byName' || mode === 'byType') return mode;
  if (mode === 'no' || mode === 'constructor') return undefined;
  return mode === 'default' ? inherited : element.fail(`${attribute}="${mode}" is not a mode.`, 'write no, byName, byType or constructor.');
}

/** Runs `work`, and puts a problem that has no place of its own at the element. */
export function locatedAt<T>({ position }: XmlElement, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof ContainerError && !error.problem.position ? error.amend({ position }) : error;
  }
}

const withoutDescriptions = (element: XmlElement): XmlElement[] => element.children.filter(({ name }) => name !== 'description');
const camelCase = (name: string): string => name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());

/** Turns a `<bean>` and the values in it into a definition. */
export class BeanElementReader {
  constructor(private readonly context: ConditionContext, private readonly defaults: BeanDefaults) {}

  read(bean: XmlElement): BeanDefinition {
    const shortcuts = [...bean.attributes.keys()].filter((name) => /^[pc]:/.test(name));
    bean.allow([...BEAN_ATTRIBUTES, ...shortcuts], ['constructor-arg', 'property', 'qualifier', 'description']);
    const className = this.attribute(bean, 'class');
    const beanClass = className ? locatedAt(bean, () => loadClass(className, bean, this.context.moduleLoader)) : undefined;
    const ifDeclared = (method: string | undefined): string | undefined => (method && beanClass?.prototype?.[method] ? method : undefined);
    const nonEmpty = <T>(list: T[]): T[] | undefined => (list.length ? list : undefined);
    const definition: BeanDefinition = {
      beanClass,
      parentName: this.attribute(bean, 'parent'),
      abstract: flagOf(bean, 'abstract'),
      scope: this.attribute(bean, 'scope'),
      lazyInit: flagOf(bean, 'lazy-init') ?? this.defaults.lazyInit,
      primary: flagOf(bean, 'primary'),
      autowire: autowireModeOf(bean, 'autowire', this.defaults.autowire),
      autowireCandidate: flagOf(bean, 'autowire-candidate'),
      dependsOn: nonEmpty(splitNames(this.attribute(bean, 'depends-on'))),
      initMethod: bean.attributes.get('init-method') ?? ifDeclared(this.defaults.initMethod),
      destroyMethod: bean.attributes.get('destroy-method') ?? ifDeclared(this.defaults.destroyMethod),
      factoryMethod: this.attribute(bean, 'factory-method'),
      factoryBeanName: this.attribute(bean, 'factory-bean'),
      qualifiers: nonEmpty(bean.childrenNamed('qualifier').map((qualifier) => qualifier.required('value'))),
      description: bean.childrenNamed('description')[0]?.text.trim(),
      constructorArgs: nonEmpty(this.constructorArguments(bean)),
      propertyValues: this.properties(bean),
      position: bean.position,
    };
    if (!beanClass && !definition.parentName && !definition.factoryBeanName && !definition.abstract) {
      bean.fail('<bean> does not say what to make.', 'give it a class, a parent or a factory-bean, or make it abstract.');
    }
    // A field that is there but undefined would hide the parent definition's.
    return Object.fromEntries(Object.entries(definition).filter(([, value]) => value !== undefined));
  }

  private attribute(element: XmlElement, name: string): string | undefined {
    const text = element.attributes.get(name)?.trim();
    return text ? this.resolve(element, text) : undefined;
  }

  private resolve(element: XmlElement, text: string): string {
    return locatedAt(element, () => this.context.environment.resolveRequiredPlaceholders(text));
  }

  /** Spring's `p:name="text"` and `c:name-ref="bean"`. */
  private shortcuts(bean: XmlElement, prefix: string): [string, unknown][] {
    return [...bean.attributes].filter(([name]) => name.startsWith(prefix)).map(([name, text]) => [
      camelCase(name.slice(prefix.length).replace(/-ref$/, '')),
      name.endsWith('-ref') ? ref(this.resolve(bean, text)) : new TextValue(text),
    ]);
  }

  private constructorArguments(bean: XmlElement): unknown[] {
    const given = bean.childrenNamed('constructor-arg').map((element) => {
      element.allow(['index', 'name', 'type', 'value', 'ref'], VALUE_ELEMENTS);
      return { element, index: element.attributes.get('index'), name: element.attributes.get('name'), value: this.soleValue(element) };
    });
    for (const [name, value] of this.shortcuts(bean, 'c:')) given.push({ element: bean, index: /^_(\d+)$/.exec(name)?.[1], name, value });
    const args: unknown[] = [];
    for (const { element, index, value } of given) {
      if (index === undefined) continue;
      if (!/^\d+$/.test(index) || Number(index) >= MAX_ARGUMENTS) element.fail(`index="${index}" is not a position.`, 'count from 0.');
      if (Number(index) in args) element.fail(`Two arguments have the index ${index}.`, 'remove one, or change its index.');
      args[Number(index)] = value;
    }
    const others = given.filter(({ index }) => index === undefined);
    let free = 0;
    for (const { value } of others.filter(({ name }) => !name)) {
      while (free in args) free++;
      args[free] = value;
    }
    for (const { name, value } of others) if (name) args.push(new NamedArgument(name, value));
    return args;
  }

  private properties(bean: XmlElement): Record<string, unknown> | undefined {
    const values = new Map<string, unknown>();
    const add = (element: XmlElement, name: string, value: unknown): void => {
      if (values.has(name)) element.fail(`The property "${name}" is given twice.`, 'remove one.');
      if (/[.[]|^(?:__proto__|constructor)$/.test(name)) element.fail(`"${name}" cannot be set.`, "name one of the bean's own fields.");
      values.set(name, value);
    };
    for (const [name, value] of this.shortcuts(bean, 'p:')) add(bean, name, value);
    for (const property of bean.childrenNamed('property')) {
      property.allow(['name', 'value', 'ref'], VALUE_ELEMENTS);
      add(property, property.required('name'), this.soleValue(property));
    }
    return values.size ? Object.fromEntries(values) : undefined;
  }

  private soleValue(holder: XmlElement, refAttribute = 'ref'): unknown {
    const values = withoutDescriptions(holder).filter(({ name }) => name !== 'key').map((child) => this.value(child));
    if (holder.attributes.has('value')) values.push(new TextValue(holder.attributes.get('value')!));
    if (holder.attributes.has(refAttribute)) values.push(ref(this.resolve(holder, holder.required(refAttribute))));
    if (values.length === 1) return values[0];
    const fix = `give it just one of value="...", ${refAttribute}="..." and an element such as <list>.`;
    return holder.fail(`<${holder.name}> has ${values.length ? 'more than one value' : 'no value'}.`, fix);
  }

  private value(element: XmlElement): unknown {
    switch (element.name) {
      case 'bean':
        return new InnerBean(this.read(element));
      case 'ref':
      case 'idref': {
        element.allow(['bean', 'local'], []);
        const name = this.attribute(element, 'local') ?? this.resolve(element, element.required('bean'));
        return element.name === 'ref' ? ref(name) : name;
      }
      case 'value':
        element.allow(['type'], [], { text: true });
        return new TextValue(element.text);
      case 'null':
        element.allow([], []);
        return null;
      case 'map':
        element.allow(['key-type', 'value-type'], ['entry', 'description']);
        return new Map(withoutDescriptions(element).map((entry) => this.entry(entry)));
      case 'props':
        element.allow(['value-type'], ['prop', 'description']);
        return Object.fromEntries(withoutDescriptions(element).map((prop) => {
          prop.allow(['key'], [], { text: true });
          return [this.resolve(prop, prop.required('key')), new TextValue(prop.text.trim())];
        }));
      default: {
        element.allow(['value-type'], VALUE_ELEMENTS);
        const items = withoutDescriptions(element).map((item) => this.value(item));
        return element.name === 'set' ? new Set(items) : items;
      }
    }
  }

  private entry(entry: XmlElement): [string, unknown] {
    entry.allow(['key', 'value', 'value-ref', 'value-type'], ['key', ...VALUE_ELEMENTS]);
    const [key] = entry.childrenNamed('key');
    key?.allow([], ['value']);
    return [this.resolve(entry, key?.children[0]?.text ?? entry.required('key')), this.soleValue(entry, 'value-ref')];
  }
}
