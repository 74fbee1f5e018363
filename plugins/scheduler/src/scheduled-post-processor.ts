import { types } from 'node:util';
import {
  Bean, Component, Conditional, ConditionalOnBean, ConditionalOnMissingBean, ConditionalOnProperty, ConfigurableListableBeanFactory,
  ContainerError, Environment, InvalidBeanError, Profile, Role,
  type Class, type ClassMetadata, type DestructionAwareBeanPostProcessor, type SmartLifecycle,
} from 'beanhost';
import { PluginContext } from 'beanhost/plugin';
import type { Warn } from './cron-text';
import { Job } from './job';
import { parseSchedule, type Refuse } from './schedule';
import { scheduledMembers, type Member } from './scheduled-members';
import { Scheduled } from './scheduled';

const CONDITIONS = [Profile, ConditionalOnProperty, ConditionalOnBean, ConditionalOnMissingBean, Conditional];

/** Makes a job of each `@Scheduled` method. Jobs start once everything else has, and are the first to stop. */
@Component()
@Role('support')
export class ScheduledPostProcessor implements DestructionAwareBeanPostProcessor, SmartLifecycle {
  /** By bean name, and then by instance, since a scoped bean has many. */
  private readonly jobs = new Map<string, Map<unknown, Job[]>>();
  private running = false;

  constructor(
    private readonly plugin: PluginContext,
    private readonly environment: Environment,
    private readonly factory: ConfigurableListableBeanFactory,
  ) {}

  appliesTo(type: ClassMetadata): boolean {
    return scheduledMembers(type).length > 0;
  }

  postProcessAfterInitialization(bean: unknown, name: string): void {
    if (typeof bean?.constructor !== 'function') return;
    const type = this.factory.getClassMetadata(bean.constructor as Class);
    const jobs = scheduledMembers(type).map((member) => this.createJob(bean, name, member));
    this.jobs.set(name, (this.jobs.get(name) ?? new Map()).set(bean, jobs));
    if (this.running) for (const job of jobs) job.start();
  }

  postProcessBeforeDestruction(bean: unknown, name: string): Promise<void> | undefined {
    const instances = this.jobs.get(name);
    if (!instances) return undefined;
    // An instance is unknown here if another post-processor had wrapped it first.
    const ending = instances.has(bean) ? [bean] : [...instances.keys()];
    const jobs = ending.flatMap((each) => instances.get(each) ?? []);
    for (const each of ending) instances.delete(each);
    return endAll(jobs);
  }

  start(): void {
    this.running = true;
    for (const job of this.allJobs()) job.start();
  }

  stop(): Promise<void> {
    this.running = false;
    return endAll(this.allJobs());
  }

  isRunning(): boolean {
    return this.running;
  }

  getPhase(): number {
    return Number.MAX_SAFE_INTEGER;
  }

  private allJobs(): Job[] {
    return [...this.jobs.values()].flatMap((instances) => [...instances.values()].flat());
  }

  private createJob(bean: object, beanName: string, member: Member): Job {
    const name = `${member.declaringClass.className}.${member.name}`;
    const position = member.getAnnotationPosition(Scheduled);
    const refuse: Refuse = (what, fix) => {
      throw new InvalidBeanError(beanName, `The @Scheduled of ${name} ${what}`, { code: 'bad-schedule', position, fix });
    };
    const target = (member.isStatic ? bean.constructor : bean) as Record<string, () => unknown>;
    if (typeof target[member.name] !== 'function') refuse('is not on a method.', 'put it on a method.');
    if ('parameters' in member && member.parameters.some(({ optional }) => !optional)) {
      refuse('is on a method with parameters, and a job is given none.', 'inject what it needs through the constructor.');
    }
    const resolvePlaceholders = (text: string): string => {
      try {
        return this.environment.resolveRequiredPlaceholders(text);
      } catch (error) {
        if (!(error instanceof ContainerError)) throw error;
        return refuse(`cannot be read. ${error.problem.summary}`, error.problem.fix ?? 'give the placeholder a default.');
      }
    };
    const owner = this.plugin.ownerOf(beanName) ?? this.plugin;
    const warn: Warn = (what, fix) =>
      owner.warn({ code: 'unexpected-argument', summary: `The @Scheduled of ${name} ${what}`, position, fix });
    const schedules = member.getAllAnnotationAttributes(Scheduled).map((each) => parseSchedule(each, resolvePlaceholders, refuse, warn));
    warnOfCondition(member, name, owner);
    // The bean's own may be a wrapper, which hides what it wraps.
    const methods = [target[member.name], Object.getOwnPropertyDescriptor(Object.getPrototypeOf(target) ?? {}, member.name)?.value];
    if (methods.some(types.isGeneratorFunction)) warnOfGenerator(member, name, owner);
    return new Job(name, schedules, () => {
      // Looked up at each run, as another post-processor may wrap the method.
      const result = target[member.name]();
      if (types.isGeneratorObject(result)) warnOfGenerator(member, name, owner);
      return result;
    }, owner);
  }
}

function warnOfCondition(member: Member, name: string, owner: PluginContext): void {
  const condition = CONDITIONS.find((each) => member.isAnnotated(each));
  if (!condition || member.isAnnotated(Bean)) return;
  owner.warn({
    code: 'misplaced-annotation',
    summary: `@${condition.annotationName} has no effect on the job ${name}, which always runs.`,
    position: member.getAnnotationPosition(condition),
    fix: 'move the job to a class of its own, and put the condition on that.',
  });
}

function warnOfGenerator(member: Member, name: string, owner: PluginContext): void {
  owner.warn({
    code: 'misplaced-annotation',
    summary: `@Scheduled never runs the body of the generator ${name}, since nothing asks for its values.`,
    position: member.getAnnotationPosition(Scheduled),
    fix: 'schedule a plain or async method that loops over it.',
  });
}

async function endAll(jobs: readonly Job[]): Promise<void> {
  for (const job of jobs) job.cancel();
  await Promise.all(jobs.map((job) => job.finish()));
}
