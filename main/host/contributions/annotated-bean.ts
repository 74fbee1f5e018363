import { InvalidBeanError, type AnnotationKey, type ClassMetadata, type ParameterMetadata, type SourcePosition } from '../../../container';

/** A bean as its metadata tells of it. Nothing of it need have been loaded. */
export interface AnnotatedBean {
  readonly name: string;
  readonly plugin: string | null;
  readonly type: ClassMetadata;
}

/** A method, or a field that holds a function, as a mapper's do. */
export interface Callable<A> {
  readonly name: string;
  readonly label: string;
  readonly parameters: readonly ParameterMetadata[];
  readonly attributes: A;
  readonly position: SourcePosition | undefined;
}

export function misuse(
  bean: AnnotatedBean, code: string, position: SourcePosition | undefined, summary: string, fix: string,
): InvalidBeanError {
  return new InvalidBeanError(bean.name, summary, { code, position, fix });
}

export const isText = (value: unknown): value is string => typeof value === 'string' && value.trim() !== '';

/** "Sort order" for `sortOrder`. */
export function titleFrom(name: string): string {
  const words = name.replace(/([a-z\d])([A-Z])/g, '$1 $2').replaceAll('_', ' ').trim().toLowerCase();
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/** What `annotation` marks on a bean, which must be things that can be called on its instance. */
export function callablesOf<A>(bean: AnnotatedBean, annotation: AnnotationKey<A>, code: string): Callable<A>[] {
  return [...bean.type.getAnnotatedMethods(annotation), ...bean.type.getAnnotatedFields(annotation)].map((member) => {
    const position = member.getAnnotationPosition(annotation);
    const label = `@${annotation.annotationName} on ${member.declaringClass.className}.${member.name}`;
    const signature = 'parameters' in member ? member : member.type.kind === 'function' ? member.type : undefined;
    if (member.isStatic) throw misuse(bean, code, position, `${label} is on a static member.`, 'remove "static".');
    if (!signature && 'type' in member && member.type.kind !== 'unknown') {
      throw misuse(bean, code, position, `${label} is on a field that holds no function.`, 'put it on a method.');
    }
    const attributes = member.getAnnotationAttributes(annotation)!;
    return { name: member.name, label, position, parameters: signature?.parameters ?? [], attributes };
  });
}
