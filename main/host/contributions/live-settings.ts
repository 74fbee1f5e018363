import {
  ContainerError, didYouMean, type ClassMetadata, type InstantiationAwareBeanPostProcessor, type Problem, type PropertyLookup,
} from '../../../container';
import { Settings } from '../plugin-api/annotations';
import type { SettingsReport, SettingValue } from '../report';
import { misuse, type AnnotatedBean } from './annotated-bean';
import { fromText, idleOptions, unmetRule } from './setting-values';
import { settingsFormOf, type SettingField, type SettingsForm } from './settings-form';

export interface SettingsLinks {
  /** What `--set` gave. */
  readonly options: Readonly<Record<string, string>>;
  /** The plugin whose definitions are being decided again, if the running code is part of that. The application is null. */
  redefining(): string | null | undefined;
  describe(beanName: string): AnnotatedBean | undefined;
  warn(plugin: string | null, problem: Problem): void;
}

interface Binding {
  readonly form: SettingsForm;
  instances: WeakRef<object>[];
}

const show = (value: unknown): string => JSON.stringify(value)?.slice(0, 200) ?? String(value);

/** Gives each `@Settings` bean its values before its init methods run, and again whenever they change. */
export class LiveSettings implements InstantiationAwareBeanPostProcessor {
  /** What the user has stored. It is changed in place, since it is also a property source. */
  private readonly stored: Record<string, unknown> = Object.create(null);
  /** A changed setting makes no bean again, so a plugin's conditions and processors go on seeing what was stored when it arrived. */
  private readonly onArrival = new Map<string | null, Readonly<Record<string, unknown>>>();
  private readonly bindings = new Map<string, Binding>();

  constructor(stored: Readonly<Record<string, unknown>>, private readonly links: SettingsLinks) {
    Object.assign(this.stored, stored);
    this.onArrival.set(null, { ...stored });
  }

  asPropertySource(): PropertyLookup {
    const values = (): Readonly<Record<string, unknown>> => {
      const plugin = this.links.redefining();
      return plugin === undefined ? this.stored : (this.onArrival.get(plugin) ?? this.onArrival.get(null)!);
    };
    return {
      name: 'settings',
      getProperty: (key) => (Object.hasOwn(values(), key) ? values()[key] : undefined),
      getPropertyNames: () => Object.keys(values()),
    };
  }

  noteArrival(plugin: string): void {
    this.onArrival.set(plugin, { ...this.stored });
  }

  forget(plugins: ReadonlySet<string | null>): void {
    for (const plugin of plugins) this.onArrival.delete(plugin);
    for (const [name, { form }] of this.bindings) {
      if (plugins.has(form.bean.plugin) || plugins.has(form.bean.type.owner ?? '')) this.bindings.delete(name);
    }
  }

  appliesTo(type: ClassMetadata): boolean {
    return type.isAnnotated(Settings);
  }

  postProcessAfterInstantiation(instance: unknown, name: string): void {
    const binding = this.bind(name);
    if (!binding) return;
    const fields = instance as Record<string, unknown>;
    for (const field of binding.form.fields) {
      if (!unmetRule(field.rule, fields[field.name])) field.default ??= structuredClone(fields[field.name] as SettingValue);
      this.assign(fields, field);
    }
    binding.instances = [...binding.instances.filter((each) => each.deref()), new WeakRef(fields)];
  }

  /** A wrong `--set` fails the plugin. A wrong stored value is only passed over, so that the form is still there to correct it. */
  check(forms: readonly SettingsForm[]): void {
    for (const { bean, fields } of forms) {
      for (const { key, rule, position } of fields) {
        for (const name of idleOptions(rule)) {
          const summary = `The option "${name}" of @Setting has no effect on "${key}", which is a ${rule.type}.`;
          const fix = `remove it: it is for ${name === 'pattern' ? 'text and lists' : 'numbers'} with no choices.`;
          this.links.warn(bean.plugin, { code: 'unexpected-argument', summary, position, fix });
        }
        const option = this.optionOf(key);
        const unmetByOption = option === undefined ? undefined : unmetRule(rule, fromText(rule, option));
        if (unmetByOption) {
          const summary = `--set ${key} must be ${unmetByOption}, and is ${show(option)}.`;
          throw misuse(bean, 'invalid-setting-value', position, summary, 'correct the option.');
        }
        const unmet = key in this.stored ? unmetRule(rule, this.stored[key]) : undefined;
        if (!unmet) continue;
        const summary = `The setting "${key}" must be ${unmet}, and is ${show(this.stored[key])}, so its default is used.`;
        this.links.warn(bean.plugin, { code: 'invalid-setting-value', summary, position, fix: 'set it again, or correct settings.json.' });
        delete this.stored[key];
      }
    }
  }

  /** Takes over what is stored now, and returns the settings whose stored value has changed. */
  update(stored: Readonly<Record<string, unknown>>, forms: readonly SettingsForm[]): { bean: AnnotatedBean; key: string }[] {
    const before = { ...this.stored };
    for (const key of Object.keys(before)) delete this.stored[key];
    Object.assign(this.stored, stored);
    this.check(forms);
    const changed = forms.flatMap(({ bean, fields }) => fields.map(({ key }) => ({ bean, key })))
      .filter(({ key }) => JSON.stringify(before[key]) !== JSON.stringify(this.stored[key]));
    for (const { bean, key } of changed) {
      const binding = this.bindings.get(bean.name);
      const field = binding?.form.fields.find((each) => each.key === key);
      for (const instance of binding?.instances.map((each) => each.deref()) ?? []) if (instance && field) this.assign(instance, field);
    }
    return changed;
  }

  report(form: SettingsForm): SettingsReport {
    const { bean, title } = form;
    const settings = (this.bindings.get(bean.name)?.form ?? form).fields.map((field) => ({
      key: field.key,
      title: field.title,
      description: field.description,
      ...field.rule,
      default: field.default,
      value: this.valueOf(field),
      modified: field.key in this.stored,
    }));
    return { id: bean.name, plugin: bean.plugin, title, position: bean.type.position, settings };
  }

  private bind(name: string): Binding | undefined {
    const bean = this.links.describe(name);
    const known = this.bindings.get(name);
    if (known && known.form.bean.type === bean?.type) return known;
    const form = bean && settingsFormOf(bean);
    return form && this.bindings.set(name, { form, instances: [] }).get(name);
  }

  private optionOf(key: string): string | undefined {
    return Object.hasOwn(this.links.options, key) ? this.links.options[key] : undefined;
  }

  private valueOf({ key, rule, default: fallback }: SettingField): SettingValue | undefined {
    const option = this.optionOf(key);
    const value = option === undefined ? this.stored[key] : fromText(rule, option);
    return unmetRule(rule, value) ? fallback : (value as SettingValue);
  }

  private assign(instance: object, field: SettingField): void {
    Object.assign(instance, { [field.name]: structuredClone(this.valueOf(field)) });
  }
}

/** The setting of that form, by its key or its field's name. */
export function findSetting(forms: readonly SettingsForm[], id: string, key: string): SettingField {
  const fields = forms.find(({ bean }) => bean.name === id)?.fields ?? [];
  const field = fields.find((each) => each.key === key) ?? fields.find((each) => each.name === key);
  if (field) return field;
  const summary = `"${id}" has no setting "${key}".${didYouMean(key, fields.map((each) => each.key))}`;
  throw new ContainerError({ code: 'unknown-setting', summary, fix: 'check that its plugin is active.' });
}

export function checkSettingValue({ title, rule }: SettingField, value: unknown): void {
  const unmet = unmetRule(rule, value);
  if (unmet) throw new ContainerError({ code: 'invalid-setting-value', summary: `${title} must be ${unmet}.` });
}
