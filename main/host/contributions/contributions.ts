import { InvalidBeanError, type BeanFactoryPostProcessor, type ClassMetadata } from '../../../container';
import { byAnnotations, hasAnnotatedMembers, problemOf, READS_EVERYTHING, type SelectedBean } from '../../../container/hosting';
import type { PluginCopy } from '../plugins/find/plugin-copy';
import { Command, Expose, Settings, View } from '../plugin-api/annotations';
import type { ViewReport } from '../report';
import { misuse, type AnnotatedBean } from './annotated-bean';
import { commandsOf, exposedMethodsOf, type BeanMethod, type CommandEntry } from './commands';
import { settingsFormOf, type SettingsForm } from './settings-form';
import { viewOf } from './views';

export const CONTRIBUTION_PROCESSOR = 'contributionProcessor';

/** `@Command` and `@Expose` are a mistake on a class, which has to be reported. */
const hasOurAnnotation = byAnnotations((type) => [View, Settings, Command, Expose].some((each) => type.isAnnotated(each)));

export const mayContribute = (type: ClassMetadata): boolean => hasAnnotatedMembers(type) || hasOurAnnotation(type);

/** What one bean adds to the window. */
interface Contribution {
  readonly bean: AnnotatedBean;
  readonly commands: readonly CommandEntry[];
  readonly exposed: readonly BeanMethod[];
  readonly view: ViewReport | undefined;
  readonly form: SettingsForm | undefined;
}

const contributionOf = (bean: AnnotatedBean, plugin: PluginCopy | undefined): Contribution =>
  ({ bean, commands: commandsOf(bean), exposed: exposedMethodsOf(bean), view: viewOf(bean, plugin), form: settingsFormOf(bean) });

/** A bean is the same object until something happens to its plugin, so a change reads only the annotations of that one. */
const known = new WeakMap<SelectedBean, Contribution>();

/** What the beans of one context add to the window. */
export class Contributions {
  readonly commands: CommandEntry[] = [];
  readonly exposed: BeanMethod[] = [];
  readonly views: ViewReport[] = [];
  readonly forms: SettingsForm[] = [];
  private readonly settingKeys = new Map<string, string>();

  /** Adds all that the bean has, or throws and adds nothing. */
  add({ bean, commands, exposed, view, form }: Contribution): void {
    for (const { key, name, position } of form?.fields ?? []) {
      const other = this.settingKeys.get(key);
      const label = `${bean.type.className}.${name}`;
      if (other) {
        const summary = `${label} has the key "${key}", as ${other} does.`;
        throw misuse(bean, 'invalid-setting', position, summary, 'give one of them another key.');
      }
      this.settingKeys.set(key, label);
    }
    this.commands.push(...commands);
    this.exposed.push(...exposed);
    if (view) this.views.push(view);
    if (form) this.forms.push(form);
  }
}

export interface ProcessorLinks {
  /** Those that may contribute. */
  beans(): readonly SelectedBean[];
  pluginOf(id: string): PluginCopy | undefined;
  runAs(id: string | undefined, work: () => void): void;
  /** Gets all that was found during refresh, and may refuse a bean in turn. */
  checked(found: Contributions): void;
}

/** Finds commands, views, exposed methods and settings in the beans' metadata, and so runs no plugin's code. */
export class ContributionProcessor implements BeanFactoryPostProcessor {
  readonly [READS_EVERYTHING] = true;

  constructor(private readonly links: ProcessorLinks) {}

  /** Misuse fails the plugin here, before any of its ordinary beans is made. */
  postProcessBeanFactory(): void {
    this.links.checked(this.collect((refusal) => {
      throw refusal;
    }));
  }

  /** Also serves after refresh, when the beans of failed plugins have gone and their changes have been undone. */
  collect(refuse: (refusal: InvalidBeanError) => void): Contributions {
    const found = new Contributions();
    for (const bean of this.links.beans()) {
      const { name, owner, type } = bean;
      const plugin = owner === undefined ? undefined : this.links.pluginOf(owner);
      const read = (): unknown => known.set(bean, contributionOf({ name, type, plugin: owner ?? null }, plugin));
      try {
        // An argument that cannot be read from source makes the plugin's module run, and that may do anything.
        if (!known.has(bean)) this.links.runAs(owner, read);
        found.add(known.get(bean)!);
      } catch (thrown) {
        refuse(thrown instanceof InvalidBeanError ? thrown : unreadable(name, type, thrown));
      }
    }
    return found;
  }
}

function unreadable(name: string, type: ClassMetadata, cause: unknown): InvalidBeanError {
  const fallback = { code: 'invalid-bean', summary: `The annotations of ${type.className} cannot be read`, position: type.position };
  const { summary, ...details } = problemOf(cause, fallback);
  return new InvalidBeanError(name, summary, { ...details, cause });
}
