import type { SettingReport, SettingValue } from '../../../main/workbench/protocol';

/** A value as its field shows it. A list has an item a line. */
export function toText(value: SettingValue | undefined): string {
  return typeof value === 'object' ? value.join('\n') : String(value ?? '');
}

/** The value that a field's text stands for, or undefined if it is no number and should be. The host checks the rest. */
export function fromText(
  { type, choices = [] }: Pick<SettingReport, 'type' | 'choices'>,
  text: string,
): SettingValue | undefined {
  switch (type) {
    case 'number':
      return text.trim() !== '' && Number.isFinite(Number(text)) ? Number(text) : undefined;
    case 'boolean':
      return text === 'true';
    case 'choice':
      return choices.find((choice) => String(choice) === text) ?? text;
    case 'list':
      return text.split('\n').flatMap((line) => line.trim() || []);
    default:
      return text;
  }
}

/** What may be entered, and the default. */
export function describeRules({ type, min, max, integer, default: fallback }: SettingReport): string {
  const rules = [];
  if (type === 'list') rules.push('One item a line');
  if (type === 'number' && integer) rules.push('Whole number');
  if (min !== undefined && max !== undefined) rules.push(`${min} to ${max}`);
  else if (min !== undefined) rules.push(`At least ${min}`);
  else if (max !== undefined) rules.push(`At most ${max}`);
  if (typeof fallback === 'boolean') rules.push(`Default: ${fallback ? 'on' : 'off'}`);
  else if (fallback !== undefined) rules.push(`Default: ${toText(fallback).replaceAll('\n', ', ') || 'empty'}`);
  return rules.join(' · ');
}
