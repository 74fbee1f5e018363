import { Component, DependsOn, Description, Lazy, ManagedBean, Named, Primary, Role, Scope } from '../annotations/components';
import { annotationTypeOf } from '../annotations/model';
import type { AnnotatedTypeMetadata } from '../metadata/annotated';
import type { ClassMetadata } from '../metadata/class-metadata';
import type { BeanDefinition } from '../registry/bean-definition';

/** Copies what the annotations of a class or `@Bean` method say into its definition. */
export function applyAnnotations(
  definition: BeanDefinition,
  element: AnnotatedTypeMetadata,
  defaults: { lazyInit: boolean; scopedProxy?: boolean },
): void {
  const scope = element.raw(Scope);
  definition.scope = scope?.value || 'singleton';
  definition.lazyInit = element.raw(Lazy)?.value ?? defaults.lazyInit;
  definition.primary = element.isAnnotated(Primary);
  if (scope && (scope.proxy ?? defaults.scopedProxy)) definition.scopedProxy = true;
  const dependsOn = element.raw(DependsOn);
  if (dependsOn) definition.dependsOn = [...dependsOn.value];
  const role = element.raw(Role);
  if (role) definition.role = role.value;
  const description = element.raw(Description);
  if (description) definition.description = description.value;
}

export function isComponent(type: ClassMetadata): boolean {
  return type.isAnnotated(Component) || type.isAnnotated(Named) || type.isAnnotated(ManagedBean);
}

/** The name that a stereotype gives. As in Spring, the `value` of a custom one counts too. */
export function explicitName(type: ClassMetadata): string | undefined {
  const component = annotationTypeOf(Component);
  for (const use of type.annotations) {
    for (const each of use.merged) {
      if (each.type !== component) continue;
      const name = each.raw.value || (each.carrier && use.merged[0].raw.value);
      if (name && typeof name === 'string') return name;
    }
  }
  return type.raw(Named)?.value || type.raw(ManagedBean)?.value;
}

/** `NoteStore` gives `noteStore`, and `URLParser` stays as it is, as in Java. */
export function defaultBeanName(type: ClassMetadata): string {
  const explicit = explicitName(type);
  if (explicit) return explicit;
  const name = type.className || 'anonymous';
  return name.length > 1 && isUpperCase(name[0]) && isUpperCase(name[1]) ? name : name[0].toLowerCase() + name.slice(1);
}

function isUpperCase(letter: string): boolean {
  return letter !== letter.toLowerCase();
}
