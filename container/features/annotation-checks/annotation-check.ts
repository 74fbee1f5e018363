import type { Problem } from '../../base/errors/problem';
import type { AnnotatedTypeMetadata } from '../../metadata/annotated';
import { Bean } from '../../metadata/annotations/configuration';
import { Autowired, EventListener, Inject, PostConstruct, PreDestroy, Resource, Value } from '../../metadata/annotations/members';
import { annotationTypeOf, type AnnotationType, type AnnotationUse, type MergedAnnotation } from '../../metadata/annotations/model';
import type { ClassMetadata, FieldMetadata, MethodMetadata } from '../../metadata/class-metadata';
import { NONE } from '../../metadata/types';
import { declaredSignature } from './declared-signature';
import {
  ANYTHING, argumentMismatches, either, exactly, listOf, mismatches, optionsOf, SWITCH, type Mismatch, type Signature,
} from './expectations';
import { PLACES, type Place, type Rule, type Rules } from './rules';

const ON_CLASS: readonly Place[] = ['class'];
const ON_INJECTED_PARAMETER: readonly Place[] = ['parameter', 'injectedParameter'];

function definitionMismatches({ options }: AnnotationType): Mismatch[] {
  const targets = listOf(either(...['class', 'method', 'field', 'parameter'].map(exactly)));
  const found = mismatches(options, optionsOf({ defaults: ANYTHING, aliases: ANYTHING, repeatable: SWITCH, targets }));
  return found.map((each) => ({ ...each, fault: `comes from a defineAnnotation that ${each.fault}` }));
}

function placesOf(member: FieldMetadata | MethodMetadata): Place[] {
  const isMethod = 'parameters' in member;
  const places: Place[] = [isMethod ? 'method' : 'field'];
  if (!member.isStatic) places.push(isMethod ? 'instanceMethod' : 'instanceField');
  if (isMethod && member.isAnnotated(Bean)) places.push('beanMethod');
  if (isMethod && member.isAnnotated(EventListener)) places.push('listener');
  if ([Autowired, Inject, Resource, Value].some((each) => member.isAnnotated(each))) places.push('injectedMember');
  return places;
}

const WHY_UNCALLED: Record<string, [reason: string, fix: string]> = {
  '#': ['which nothing outside the class can reach', 'write `private` in place of `#`.'],
  '[': ['whose name the source does not show', 'give it a plain name.'],
  '*': ['since calling a generator does not run its body', 'make it an ordinary method.'],
};

function uncalledProblems(type: ClassMetadata): Problem[] {
  const onlyCall = [PostConstruct, PreDestroy, EventListener].map(annotationTypeOf);
  return type.uncalledMembers.flatMap(({ name, annotations, position }) => {
    const [reason, fix] = WHY_UNCALLED[name[0]];
    return annotations.filter((use) => name[0] !== '*' || onlyCall.includes(use.type)).map((use) => ({
      code: 'misplaced-annotation',
      summary: `@${use.type.name} cannot work on ${type.className}.${name}, ${reason}.`,
      position: use.position ?? position,
      fix,
    }));
  });
}

/** Finds the annotations, options and arguments that have no effect. With no build step, no type checker has told their author. */
export class AnnotationCheck {
  private readonly rules = new Map<AnnotationType | undefined, Rule>();
  private readonly signatures = new WeakMap<AnnotationType, Signature | undefined>();
  /** Most classes share their list with many others. */
  private readonly sound = new WeakSet<readonly AnnotationUse[]>();

  /** A check that `isPartial` keeps to these rules, and to what a start has read anyway. */
  constructor(rules: Rules, private readonly isPartial = false) {
    for (const [annotations, rule] of rules) for (const each of annotations) this.rules.set(annotationTypeOf(each), rule);
  }

  /** For what the class itself declares. An argument that only running its module could tell is passed over. */
  problemsOf(type: ClassMetadata): Problem[] {
    const problems: Problem[] = [];
    try {
      this.checkClass(type, problems);
    } catch {
      // An annotation that cannot be read at all is an error for whoever needs it.
    }
    return problems;
  }

  private checkClass(type: ClassMetadata, problems: Problem[]): void {
    const { annotations } = type;
    if (!this.sound.has(annotations)) {
      this.check(type, ON_CLASS, `the class ${type.className}`, problems);
      if (problems.length === 0) this.sound.add(annotations);
    }
    if (!this.isPartial && type.hasAnnotatedParameters) {
      for (const each of type.constructorParameters ?? NONE) this.check(each, ON_INJECTED_PARAMETER, 'a parameter', problems);
    }
    for (const member of type.hasAnnotatedMembers ? [...type.fields, ...type.methods] : NONE) {
      const parameters = 'parameters' in member ? member.parameters : NONE;
      if (member.annotations.length === 0 && parameters.every((each) => each.annotations.length === 0)) continue;
      const places = placesOf(member);
      const label = `the ${member.isStatic ? 'static ' : ''}${places[0]} ${type.className}.${member.name}`;
      // Whoever gives another annotation its meaning may well read ours beside it.
      const isShared = member.annotations.some((use) => !this.rules.has(use.type)) && !this.isPartial;
      if (isShared) places.push('beanMethod', 'injectedMember');
      this.check(member, places, label, problems);
      // A definition may name a static method as its factory.
      const isCalled = member.isStatic || places.includes('beanMethod') || places.includes('injectedMember');
      const within: readonly Place[] = isCalled ? ON_INJECTED_PARAMETER : ['parameter'];
      for (const each of parameters) this.check(each, within, `a parameter of ${label}`, problems);
    }
    if (!this.isPartial && type.hasAnnotatedMembers) problems.push(...uncalledProblems(type));
  }

  private check(element: AnnotatedTypeMetadata, places: readonly Place[], label: string, problems: Problem[]): void {
    for (const [index, use] of element.annotations.entries()) {
      const { type } = use;
      const rule = this.rules.get(type);
      if (!rule && this.isPartial) continue;
      const found = use.merged.flatMap((each) => this.argumentsOf(each).map((mismatch) =>
        (each.carrier ? { ...mismatch, fault: `carries a @${each.type.name} that ${mismatch.fault}` } : mismatch)));
      const { targets, repeatable } = type.options;
      const allowed = rule?.on ?? (Array.isArray(targets) ? (targets as Place[]).filter((each) => each in PLACES) : undefined);
      if (allowed?.length && !allowed.some((place) => places.includes(place))) {
        const fix = `put it on ${allowed.map((place) => PLACES[place]).join(', or ')}.`;
        found.push({ code: 'misplaced-annotation', fault: `has no effect on ${label}.`, fix });
      } else if (!repeatable && !rule?.adds && element.annotations.findIndex((other) => other.type === type) < index) {
        found.push({ code: 'misplaced-annotation', fault: `is on ${label} twice, and only the first counts.`, fix: 'remove one.' });
      }
      for (const { code, fault, fix } of found) {
        problems.push({ code, summary: `@${type.name} ${fault}`, position: use.position ?? element.position, fix });
      }
    }
  }

  private argumentsOf({ use, type, carrier }: MergedAnnotation): Mismatch[] {
    const rule = this.rules.get(type);
    if (!rule && this.isPartial) return [];
    if (!rule && !this.signatures.has(type)) this.signatures.set(type, declaredSignature(type));
    const signature = rule ?? this.signatures.get(type);
    const args = signature && use.knownArguments;
    // One that is carried may get its value through an alias.
    const found = args ? argumentMismatches(args, carrier ? { ...signature, needsOne: false } : signature) : [];
    return rule ? found : [...found, ...definitionMismatches(type)];
  }
}
