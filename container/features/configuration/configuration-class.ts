import { dirname } from 'node:path';
import { ContainerError } from '../../base/errors/errors';
import type { Entry } from '../../definitions/entry';
import { ResourceLoader } from '../../environment/resource-loader';
import { Configuration } from '../../metadata/annotations/components';
import { Bean, ComponentScan, Import, ImportResource, PropertySource } from '../../metadata/annotations/configuration';
import type { MergedAnnotation } from '../../metadata/annotations/model';
import type { ClassMetadata, MethodMetadata } from '../../metadata/class-metadata';
import { isComponent, marksOf } from '../scanning/annotated-definitions';
import type { ReadingParts } from '../scanning/reading-parts';
import { hasConditions, objectionTo, type Objection } from './conditions';
import type { ImportBeanDefinitionRegistrar } from './interfaces';

/** What parsing found in one class and the classes that it extends. */
export class ConfigurationClass {
  readonly importedBy = new Set<ConfigurationClass>();
  readonly beanMethods: MethodMetadata[] = [];
  readonly resources: { annotation: MergedAnnotation; declaringClass: ClassMetadata }[] = [];
  readonly registrars: { registrar: ImportBeanDefinitionRegistrar; importer: ClassMetadata }[] = [];

  /** An imported class has no entry until its definitions are read. */
  constructor(readonly type: ClassMetadata, readonly owner: string | undefined, public entry: Entry | undefined) {}

  get isImported(): boolean {
    return this.importedBy.size > 0;
  }
}

const DIRECTIVES = [Configuration, Import, ComponentScan, ImportResource, PropertySource];

function hasBeanMethods(type: ClassMetadata): boolean {
  return type.hasAnnotatedMembers && type.methods.some((method) => method.isAnnotated(Bean));
}

/** Spring's rule: any component is one too, and so is a plain class with `@Bean` methods. */
export function isConfigurationCandidate(type: ClassMetadata): boolean {
  return (
    type.kind === 'class' &&
    (isComponent(type) || DIRECTIVES.some((each) => type.isAnnotated(each)) || type.getAnnotatedMethods(Bean).length > 0)
  );
}

/** What the conditions say when a class is first met. Only a configuration class gets a second hearing, when its beans are registered. */
export function firstObjectionTo(parts: ReadingParts, owner: string | undefined, type: ClassMetadata): Objection | undefined {
  if (!hasConditions(type)) return undefined;
  return objectionTo(parts, owner, type, isConfigurationCandidate(type) ? 'parse-configuration' : 'register-bean');
}

/** False for the ordinary component, in which parsing would find nothing. */
export function hasAnythingToParse(type: ClassMetadata): boolean {
  const marks = marksOf(type);
  if (marks.hasDirectives || marks.hasConditions || hasBeanMethods(type) || type.memberClasses.length > 0) return true;
  const { superclass } = type;
  return superclass !== undefined && hasAnythingToParse(superclass.declaration);
}

/** The absolute form of a path that an annotation on `declaringClass` gives. */
export function pathFrom(parts: ReadingParts, owner: string | undefined, declaringClass: ClassMetadata, path: string): string {
  const file = declaringClass.position?.file;
  const filled = parts.views.environmentOf(owner).resolveRequiredPlaceholders(path);
  const located = new ResourceLoader(file === undefined ? undefined : dirname(file)).getResource(filled).path;
  if (file !== undefined || located === filled) return located;
  throw new ContainerError({
    code: 'invalid-configuration',
    summary: `The file of ${declaringClass.className} is unknown, so "${path}" cannot be found from it.`,
    fix: 'give an absolute path.',
  });
}
