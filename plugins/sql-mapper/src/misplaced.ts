// The annotations that stand where sql-mapper gives them no effect, as far as a class's metadata tells.
import {
  Autowired, Bean, Conditional, ConditionalOnBean, ConditionalOnMissingBean, ConditionalOnProperty, Inject, Lookup, PostConstruct,
  PreDestroy, Profile, Resource, Value,
  type AnnotatedTypeMetadata, type AnnotationKey, type ClassMetadata, type FieldMetadata, type MethodMetadata, type Problem,
} from 'beanhost';
import { Delete, Insert, Param, Select, Transactional, Update } from './annotations';
import { coveredClasses, lineOf, markedMembers, routedBeanMethods } from './transactional-members';

type Member = FieldMetadata | MethodMetadata;

const STATEMENTS = [Select, Insert, Update, Delete];
const CONDITIONS = [Profile, ConditionalOnProperty, ConditionalOnBean, ConditionalOnMissingBean, Conditional];
const NOT_FOR_MAPPERS = [Value, Autowired, Inject, Resource, Lookup, PostConstruct, PreDestroy];
const DATA_KINDS = ['string', 'number', 'boolean', 'bigint', 'literal', 'array'];

const nameOf = (member: Member): string => `${member.declaringClass.className}.${member.name}`;

function noEffect(annotation: AnnotationKey, element: AnnotatedTypeMetadata, place: string, fix: string): Problem {
  const summary = `@${annotation.annotationName} has no effect on ${place}.`;
  return { code: 'misplaced-annotation', summary, position: element.getAnnotationPosition(annotation), fix };
}

/** For the first of these that the element has, if any. */
function noEffectOfAny(annotations: readonly AnnotationKey[], element: AnnotatedTypeMetadata, place: string, fix: string): Problem[] {
  const found = annotations.find((each) => element.isAnnotated(each));
  return found ? [noEffect(found, element, place, fix)] : [];
}

/** Most classes annotate no member, and a start must not read theirs. */
function membersOf(type: ClassMetadata): Member[] {
  return lineOf(type).flatMap((each) => (each.hasAnnotatedMembers ? [...each.fields, ...each.methods] : []));
}

const isStatement = (member: Member): boolean => STATEMENTS.some((each) => member.isAnnotated(each));

export function holdsNoFunction(field: FieldMetadata): Problem {
  return noEffect(Transactional, field, `the field ${nameOf(field)}, which holds no function`, 'put it on a method.');
}

function misplacedTransactions(type: ClassMetadata): Problem[] {
  const line = lineOf(type);
  const routed = routedBeanMethods(type);
  const fix = 'put it on the class of the bean that is made, or on the methods that need it.';
  const whole = routed.length > 0 ? coveredClasses(line).slice(-1) : [];
  return [
    ...whole.map((each) => noEffect(Transactional, each, `the @Bean methods of ${type.className}, or on the beans that they make`, fix)),
    ...markedMembers(line).flatMap((member) => {
      const name = nameOf(member);
      if (member.isStatic) return noEffect(Transactional, member, `the static member ${name}`, 'put it on an instance method of a bean.');
      if (routed.includes(member.name)) return noEffect(Transactional, member, `the @Bean method ${name}, or on the bean it makes`, fix);
      // With no initial value it may be an accessor, which only the bean can tell.
      return 'type' in member && member.initialValue !== undefined && DATA_KINDS.includes(member.type.kind) ? holdsNoFunction(member) : [];
    }),
  ];
}

function misplacedOn(member: Member): Problem[] {
  const name = nameOf(member);
  const parameters = 'parameters' in member && !isStatement(member) ? member.parameters : [];
  const isOurs = (isStatement(member) || member.isAnnotated(Transactional)) && !member.isAnnotated(Bean);
  return [
    ...parameters.flatMap((each) => noEffectOfAny([Param], each, `a parameter of ${name}, which is no statement`, 'remove it.')),
    ...noEffectOfAny(member.isStatic ? STATEMENTS : [], member, `the static member ${name}`, 'put it on an instance member of a mapper.'),
    ...noEffectOfAny(isOurs ? CONDITIONS : [], member, `the member ${name}`, 'put it on a class, or a @Bean method.'),
  ];
}

/** For the class of any bean, a mapper too. */
export function misplacedInBean(type: ClassMetadata): Problem[] {
  return [...misplacedTransactions(type), ...membersOf(type).flatMap(misplacedOn)];
}

/** What has no effect unless the class is a mapper. */
export function statementsOutsideMapper(type: ClassMetadata): Problem[] {
  return membersOf(type).filter(({ isStatic }) => !isStatic).flatMap((member) =>
    noEffectOfAny(STATEMENTS, member, `${nameOf(member)}, since the bean's class ${type.className} is no mapper`,
      'move it to a @Mapper() class that a @MapperScan finds, and inject that.'));
}

/** What has no effect because the class is a mapper, which the container neither fills nor calls back. */
export function misplacedInMapper(mapper: ClassMetadata): Problem[] {
  return membersOf(mapper).filter(({ isStatic }) => !isStatic).flatMap((member) =>
    noEffectOfAny(NOT_FOR_MAPPERS, member, `${nameOf(member)} in the mapper ${mapper.className}`, 'move that code to a service.'));
}
