import { ContainerError, didYouMean } from '../../../container';
import type { Call } from '../supervision/calls';
import type { HostedContext } from './hosted-context';
import type { Roster } from './roster';

function methodNamesOf(bean: unknown): string[] {
  if (typeof bean !== 'object' || bean === null || bean === Object.prototype) return [];
  const own = Object.entries(Object.getOwnPropertyDescriptors(bean)).filter(([, { value }]) => typeof value === 'function');
  return [...own.map(([name]) => name).filter((name) => name !== 'constructor'), ...methodNamesOf(Object.getPrototypeOf(bean))];
}

/** Makes the bean if it is lazy, and calls the method as its plugin's code. */
export async function callBean(
  hosted: HostedContext, call: Call, name: string, method: string, args: readonly unknown[],
): Promise<unknown> {
  const { internals } = hosted;
  const found = internals.identify(name.replace(/^&/, ''));
  call.bean = found?.name;
  const bean = await hosted.context.getBeanAsync<Record<string, unknown>>(name);
  return hosted.runAs(found?.owner, () => {
    const member = method === 'constructor' ? undefined : bean?.[method];
    if (typeof member === 'function') return member.apply(bean, args);
    const known = [...new Set(methodNamesOf(bean))];
    throw new ContainerError({
      code: 'no-such-method',
      summary: `The bean "${name}" has no method "${method}".${didYouMean(method, known)}`,
      fix: known.length > 0 ? `call one of: ${known.join(', ')}.` : undefined,
    });
  }, call.ledgerWithin(internals.ledgerOf(found?.owner)));
}

/** The real reason that `<plugin>:<name>` is missing may be that the plugin is not active. */
export function requireActivePlugin(roster: Roster, beanName: string): void {
  const id = beanName.replace(/^&/, '').split(':').slice(0, -1)[0];
  const problem = id === undefined ? undefined : (roster.get(id) ?? roster.entries.find(({ copy }) => copy.id === id))?.problem;
  if (problem) throw new ContainerError(problem);
}

export function runCommand(hosted: HostedContext, call: Call, id: string): Promise<unknown> {
  const { commands } = hosted.contributions;
  const command = commands.find(({ report }) => report.id === id);
  if (command) return callBean(hosted, call, command.bean, command.method, []);
  const summary = `There is no command "${id}".${didYouMean(id, commands.map(({ report }) => report.id))}`;
  throw new ContainerError({ code: 'unknown-command', summary, fix: 'check that its plugin is active.' });
}

/** The answer is the same for a bean of another plugin as for none, so that a page learns nothing of the others. */
export function callExposed(
  hosted: HostedContext, call: Call, plugin: string, bean: string, method: string, args: readonly unknown[],
): Promise<unknown> {
  const own = hosted.contributions.exposed.filter((each) => each.plugin === plugin);
  const target = own.find((each) => each.method === method && (each.bean === bean || each.bean === `${plugin}:${bean}`));
  if (target) return callBean(hosted, call, target.bean, method, args);
  const known = own.map((each) => `${each.bean.replace(`${plugin}:`, '')}.${each.method}`);
  throw new ContainerError({
    code: 'not-exposed',
    summary: `Plugin "${plugin}" exposes no method ${bean}.${method}.${didYouMean(`${bean}.${method}`, known)}`,
    fix: "mark the method with @Expose(). A page can call only its own plugin's beans.",
  });
}
