import type { SettingReport, SettingValue } from '../report';

/** What a setting allows. */
export type SettingRule = Pick<SettingReport, 'type' | 'choices' | 'min' | 'max' | 'integer' | 'pattern'>;

export function wholeMatch(pattern: string): RegExp {
  return new RegExp(`^(?:${pattern})$`, 'u');
}

/** The options in the rule that `unmetRule` does not look at for its type. */
export function idleOptions(rule: SettingRule): string[] {
  const forNumbers = rule.type === 'number' ? [] : (['min', 'max', 'integer'] as const);
  const forText = rule.type === 'string' || rule.type === 'list' ? [] : (['pattern'] as const);
  return [...forNumbers, ...forText].filter((name) => rule[name] !== undefined && rule[name] !== false);
}

/** What the value would have to be, as the end of "It must be ...", or nothing if it is allowed. */
export function unmetRule({ type, choices = [], min, max, integer, pattern }: SettingRule, value: unknown): string | undefined {
  const fits = (text: unknown): boolean => typeof text === 'string' && (pattern === undefined || wholeMatch(pattern).test(text));
  const matching = pattern === undefined ? '' : ` matching ${pattern}`;
  switch (type) {
    case 'boolean':
      return typeof value === 'boolean' ? undefined : 'true or false';
    case 'choice':
      return choices.includes(value as string) ? undefined : `one of ${choices.map((each) => JSON.stringify(each)).join(', ')}`;
    case 'string':
      return fits(value) ? undefined : `text${matching}`;
    case 'list':
      return Array.isArray(value) && [...value].every(fits) ? undefined : `a list of texts${matching}`;
    case 'number':
      if (typeof value !== 'number' || !Number.isFinite(value)) return 'a number';
      if (integer && !Number.isInteger(value)) return 'a whole number';
      if (min !== undefined && value < min) return `at least ${min}`;
      return max !== undefined && value > max ? `at most ${max}` : undefined;
  }
}

/** The value that `--set` text stands for. Text that does not convert stays as it is, for `unmetRule` to refuse. */
export function fromText({ type, choices = [] }: SettingRule, text: string): SettingValue {
  switch (type) {
    case 'boolean':
      return /^(?:true|yes|on|1)$/i.test(text) || (/^(?:false|no|off|0)$/i.test(text) ? false : text);
    case 'number':
      return text.trim() === '' || Number.isNaN(Number(text)) ? text : Number(text);
    case 'choice':
      return choices.find((choice) => String(choice) === text) ?? text;
    case 'list':
      return text.split(',').map((item) => item.trim()).filter(Boolean);
    case 'string':
      return text;
  }
}
