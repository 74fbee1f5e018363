import { formatType, type FieldMetadata, type SourcePosition, type TypeRef } from '../../../container';
import { withoutNothing } from '../../../container/hosting';
import { Setting, Settings } from '../plugin-api/annotations';
import type { SettingValue } from '../report';
import { isText, misuse, titleFrom, type AnnotatedBean } from './annotated-bean';
import { unmetRule, wholeMatch, type SettingRule } from './setting-values';

export interface SettingField {
  readonly name: string;
  readonly key: string;
  readonly title: string;
  readonly description: string | undefined;
  readonly rule: SettingRule;
  readonly position: SourcePosition | undefined;
  /** Where source does not tell, it is learnt from the first instance. */
  default: SettingValue | undefined;
}

/** What a `@Settings` class declares. */
export interface SettingsForm {
  readonly bean: AnnotatedBean;
  readonly title: string;
  readonly fields: readonly SettingField[];
}

const CODE = 'invalid-setting';

function ruleOfType(type: TypeRef, example: unknown): SettingRule | undefined {
  if (type.kind === 'string' || type.kind === 'number' || type.kind === 'boolean') return { type: type.kind };
  if (type.kind === 'array') return ['string', 'unknown'].includes(type.element.kind) ? { type: 'list' } : undefined;
  if (type.kind === 'union') {
    const values = type.members.map((member) => (member.kind === 'literal' ? member.value : undefined));
    if (values.every((value) => typeof value === 'boolean')) return { type: 'boolean' };
    const choices = values.filter((value) => typeof value === 'string' || typeof value === 'number');
    return choices.length === values.length ? { type: 'choice', choices } : undefined;
  }
  if (type.kind !== 'unknown' && type.kind !== 'literal') return undefined;
  const kind = typeof example;
  if (kind === 'string' || kind === 'number' || kind === 'boolean') return { type: kind };
  return Array.isArray(example) ? { type: 'list' } : undefined;
}

function fieldOf(bean: AnnotatedBean, field: FieldMetadata): SettingField {
  const { title, description, key, choices, min, max, integer, pattern, default: stated } = field.getAnnotationAttributes(Setting)!;
  const position = field.getAnnotationPosition(Setting);
  const refuse = (fault: string, fix: string): Error =>
    misuse(bean, CODE, position, `@Setting on ${bean.type.className}.${field.name} ${fault}.`, fix);

  if (field.isStatic) throw refuse('is on a static field', 'remove "static".');
  const initial = stated ?? (field.initialValue as SettingValue | null | undefined) ?? undefined;
  const base = Array.isArray(choices) ? { type: 'choice' as const, choices } : ruleOfType(withoutNothing(field.type), initial);
  if (!base) {
    const fix = 'declare it as string, number, boolean, string[] or a union of literals; in compiled code, give it a default.';
    throw refuse(`has the type ${formatType(field.type)}, which a form cannot edit`, fix);
  }
  try {
    if (pattern !== undefined) wholeMatch(pattern);
  } catch {
    throw refuse(`has a pattern that is no regular expression: ${pattern}`, 'correct the pattern.');
  }
  if (pattern !== undefined && typeof pattern !== 'string') throw refuse('has a pattern that is not a string', 'write it in quotes.');
  if (min !== undefined && max !== undefined && min > max) throw refuse('has a min above its max', 'swap them.');
  const rule = { ...base, min, max, integer, pattern };
  const unmet = initial === undefined ? undefined : unmetRule(rule, initial);
  if (unmet) throw refuse(`has the default ${JSON.stringify(initial)}, but must be ${unmet}`, 'change the default, or the rule.');
  return {
    name: field.name,
    key: isText(key) ? key : `${bean.plugin ?? bean.name}.${field.name}`,
    title: isText(title) ? title : titleFrom(field.name),
    description: isText(description) ? description : undefined,
    rule,
    position,
    default: initial,
  };
}

export function settingsFormOf(bean: AnnotatedBean): SettingsForm | undefined {
  const { type } = bean;
  const [method] = type.getAnnotatedMethods(Setting);
  if (method) {
    throw misuse(bean, CODE, method.position, `@Setting is on the method ${type.className}.${method.name}.`, 'put it on a field.');
  }
  const fields = type.getAnnotatedFields(Setting);
  const options = type.getAnnotationAttributes(Settings);
  if (options) {
    const title = isText(options.title) ? options.title : titleFrom(type.className);
    return { bean, title, fields: fields.map((each) => fieldOf(bean, each)) };
  }
  if (fields.length === 0) return undefined;
  const summary = `${type.className}.${fields[0].name} has @Setting, but its class has no @Settings.`;
  throw misuse(bean, CODE, fields[0].position, summary, 'add @Settings() to the class.');
}
