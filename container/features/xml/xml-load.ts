import { realpathSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { ConditionContext } from '../configuration/interfaces';
import { isFile } from '../../base/paths';
import type { BeanDefinition } from '../../definitions/bean-definition';
import { isPattern, ResourceLoader } from '../../environment/resource-loader';
import { readDefinitionFile } from '../../base/text/definition-file';
import { autowireModeOf, BeanElementReader, flagOf, locatedAt, splitNames, type BeanDefaults } from './bean-element';
import { parseXml, type XmlElement } from '../../base/text/xml-document';

const MAX_IMPORT_DEPTH = 64;
const MAX_IMPORTS = 1000;
const BEANS_ATTRIBUTES = ['profile', 'default-lazy-init', 'default-autowire', 'default-init-method', 'default-destroy-method'];
const BEANS_CHILDREN = ['bean', 'alias', 'import', 'beans', 'description', 'context:annotation-config', 'context:property-placeholder'];

/** One file and all that it imports. */
export class XmlLoad {
  private readonly openFiles: string[] = [];
  private imports = 0;

  constructor(private readonly context: ConditionContext) {}

  readFile(file: string): void {
    const root = parseXml(readDefinitionFile(file, 'XML file'), file);
    if (root.name !== 'beans') root.fail(`The root element must be <beans>, not <${root.name}>.`, 'put the definitions inside <beans>.');
    this.openFiles.push(realpathSync(file));
    this.readBeans(root, {});
    this.openFiles.pop();
  }

  private readBeans(beans: XmlElement, outer: BeanDefaults): void {
    beans.allow(BEANS_ATTRIBUTES, BEANS_CHILDREN);
    if (!this.isActive(beans)) return;
    const defaults: BeanDefaults = {
      lazyInit: flagOf(beans, 'default-lazy-init') ?? outer.lazyInit,
      autowire: autowireModeOf(beans, 'default-autowire', outer.autowire),
      initMethod: beans.attributes.get('default-init-method') ?? outer.initMethod,
      destroyMethod: beans.attributes.get('default-destroy-method') ?? outer.destroyMethod,
    };
    const usedNames = new Map<string, XmlElement>();
    for (const element of beans.children) {
      locatedAt(element, () => {
        if (element.name === 'bean') this.register(element, defaults, usedNames);
        else if (element.name === 'beans') this.readBeans(element, defaults);
        else if (element.name === 'import') this.readImport(element);
        else if (element.name === 'alias') this.readAlias(element);
        else if (element.name === 'context:property-placeholder') this.readPropertyFiles(element);
      });
    }
  }

  private isActive(beans: XmlElement): boolean {
    const profile = beans.attributes.get('profile')?.trim();
    if (!profile) return true;
    const expressions = /[&|(]/.test(profile) ? profile.split(/[,;]/) : splitNames(profile);
    return locatedAt(beans, () => this.context.environment.acceptsProfiles(...expressions));
  }

  private register(bean: XmlElement, defaults: BeanDefaults, usedNames: Map<string, XmlElement>): void {
    const names = new Set([bean.attributes.get('id')?.trim() || [], splitNames(bean.attributes.get('name'))].flat());
    for (const name of names) {
      const earlier = usedNames.get(name);
      if (earlier) bean.fail(`The name "${name}" is already used at line ${earlier.position.line}.`, 'rename one of the two beans.');
      usedNames.set(name, bean);
    }
    const definition = new BeanElementReader(this.context, defaults).read(bean);
    const [name = this.generateName(definition), ...aliases] = names;
    this.context.registry.registerBeanDefinition(name, definition);
    for (const alias of aliases) this.context.registry.registerAlias(name, alias);
  }

  private generateName({ beanClass, parentName, factoryBeanName }: BeanDefinition): string {
    const stem = beanClass?.name ?? (factoryBeanName ? `${factoryBeanName}$created` : `${parentName ?? 'bean'}$child`);
    let count = 0;
    while (this.context.registry.isBeanNameInUse(`${stem}#${count}`)) count++;
    return `${stem}#${count}`;
  }

  private readAlias(alias: XmlElement): void {
    alias.allow(['name', 'alias'], []);
    this.context.registry.registerAlias(alias.required('name'), alias.required('alias'));
  }

  private readImport(element: XmlElement): void {
    element.allow(['resource'], []);
    const location = element.required('resource');
    for (const file of this.filesAt(location, element)) {
      const open = isFile(file) ? this.openFiles.indexOf(realpathSync(file)) : -1;
      // A pattern such as *.xml is bound to match the file that it is written in.
      if (open === this.openFiles.length - 1 && isPattern(location)) continue;
      if (open >= 0) {
        const loop = [...this.openFiles.slice(open), file].map((each) => basename(each)).join(' -> ');
        element.fail(`XML files import each other in a loop: ${loop}.`, 'remove one of the imports.');
      }
      if (this.openFiles.length > MAX_IMPORT_DEPTH || ++this.imports > MAX_IMPORTS) {
        element.fail(
          `There are more than ${MAX_IMPORTS} imports, or they go more than ${MAX_IMPORT_DEPTH} deep.`,
          'import each file once.',
        );
      }
      this.readFile(file);
    }
  }

  private readPropertyFiles(element: XmlElement): void {
    element.allow(['location', 'ignore-resource-not-found'], []);
    const ignoreResourceNotFound = flagOf(element, 'ignore-resource-not-found');
    for (const location of element.attributes.get('location')?.split(',') ?? []) {
      for (const file of this.filesAt(location, element)) this.context.environment.addPropertyFile(file, { ignoreResourceNotFound });
    }
  }

  private filesAt(written: string, element: XmlElement): string[] {
    const location = this.context.environment.resolveRequiredPlaceholders(written.trim());
    const loader = new ResourceLoader(dirname(element.position.file));
    return (isPattern(location) ? loader.getResources(location) : [loader.getResource(location)]).map(({ path }) => path);
  }
}
