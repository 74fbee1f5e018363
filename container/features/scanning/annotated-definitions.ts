import {
  Component, Conditional, DependsOn, Description, Fallback, Lazy, ManagedBean, Named, Primary, Profile, Role, Scope,
} from '../../metadata/annotations/components';
import { ConditionalOnBean, ConditionalOnMissingBean, ConditionalOnProperty } from '../../metadata/annotations/conditions';
import type { AnnotationKey } from '../../metadata/annotations/define';
import { annotationTypeOf } from '../../metadata/annotations/model';
import { byAnnotations, type AnnotatedTypeMetadata } from '../../metadata/annotated';
import type { ClassMetadata } from '../../metadata/class-metadata';
import type { BeanDefinition } from '../../definitions/bean-definition';

const CONDITIONS: readonly AnnotationKey[] = [Profile, Conditional, ConditionalOnProperty, ConditionalOnBean, ConditionalOnMissingBean];

/** Which annotations there are. Unlike their arguments, that can be told without running a module. */
export const marksOf = byAnnotations((element) => ({
  isComponent: element.isAnnotated(Component) || element.isAnnotated(Named) || element.isAnnotated(ManagedBean),
  hasConditions: CONDITIONS.some((each) => element.isAnnotated(each)),
  // The annotations that need their file are exactly those that the configuration parser reads.
  hasDirectives: element.annotations.some((use) => use.type.needsFile),
}));

const settingsOf = byAnnotations((element) => ({
  scope: element.raw(Scope),
  lazy: element.raw(Lazy),
  primary: element.isAnnotated(Primary),
  fallback: element.isAnnotated(Fallback),
  dependsOn: element.raw(DependsOn),
  role: element.raw(Role),
  description: element.raw(Description),
}));

/** Copies what the annotations of a class or `@Bean` method say into its definition. */
export function applyAnnotations(
  definition: BeanDefinition,
  element: AnnotatedTypeMetadata,
  defaults: { lazyInit: boolean; scopedProxy?: boolean },
): void {
  const { scope, lazy, primary, fallback, dependsOn, role, description } = settingsOf(element);
  definition.scope = scope?.value || 'singleton';
  definition.lazyInit = lazy?.value ?? defaults.lazyInit;
  definition.primary = primary;
  if (fallback) definition.fallback = true;
  if (scope && (scope.proxy ?? defaults.scopedProxy)) definition.scopedProxy = true;
  if (dependsOn) definition.dependsOn = [...dependsOn.value];
  if (role) definition.role = role.value;
  if (description) definition.description = description.value;
}

export function isComponent(type: ClassMetadata): boolean {
  return marksOf(type).isComponent;
}

/** The name that a stereotype gives, or else ''. As in Spring, the `value` of a custom one counts too. */
export const explicitName = byAnnotations((element): string => {
  const component = annotationTypeOf(Component);
  for (const use of element.annotations) {
    for (const each of use.merged) {
      if (each.type !== component) continue;
      const name = each.raw.value || (each.carrier && use.merged[0].raw.value);
      if (name && typeof name === 'string') return name;
    }
  }
  return element.raw(Named)?.value || element.raw(ManagedBean)?.value || '';
});

/** `NoteStore` gives `noteStore`, and `URLParser` stays as it is, as in Java. */
export function defaultBeanName(type: ClassMetadata): string {
  const explicit = explicitName(type);
  if (explicit) return explicit;
  const name = type.className || 'anonymous';
  const first = lowerCaseAt(name, 0);
  return first === name[0] || (name.length > 1 && lowerCaseAt(name, 1) !== name[1]) ? name : first + name.slice(1);
}

/** Spares ASCII, which nearly every name is, a call into V8's Unicode tables. */
function lowerCaseAt(text: string, index: number): string {
  const code = text.charCodeAt(index);
  return code > 127 ? text[index].toLowerCase() : String.fromCharCode(code >= 65 && code <= 90 ? code + 32 : code);
}
