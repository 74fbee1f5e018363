import { Command, Expose } from '../plugin-api/annotations';
import type { CommandReport } from '../report';
import { callablesOf, isText, misuse, titleFrom, type AnnotatedBean } from './annotated-bean';

export interface BeanMethod {
  readonly bean: string;
  readonly method: string;
  readonly plugin: string | null;
}

export interface CommandEntry extends BeanMethod {
  readonly report: CommandReport;
}

export function commandsOf(bean: AnnotatedBean): CommandEntry[] {
  const code = 'invalid-command';
  if (bean.type.isAnnotated(Command)) {
    const summary = `@Command is on the class ${bean.type.className}.`;
    throw misuse(bean, code, bean.type.getAnnotationPosition(Command), summary, 'put it on a method.');
  }
  return callablesOf(bean, Command, code).map(({ name, label, position, parameters, attributes }) => {
    const { title = titleFrom(name), description } = attributes;
    if (!isText(title)) throw misuse(bean, code, position, `${label} has no title.`, "write @Command({ title: 'Do something' }).");
    if (parameters.some(({ optional }) => !optional)) {
      const summary = `${label} needs arguments, and the palette gives none.`;
      throw misuse(bean, code, position, summary, 'remove its parameters, or give them defaults.');
    }
    const { plugin } = bean;
    const report = { id: `${bean.name}#${name}`, plugin, title, description: isText(description) ? description : undefined };
    return { bean: bean.name, method: name, plugin, report };
  });
}

export function exposedMethodsOf(bean: AnnotatedBean): BeanMethod[] {
  const code = 'invalid-expose';
  if (bean.type.isAnnotated(Expose)) {
    const summary = `@Expose is on the class ${bean.type.className}.`;
    throw misuse(bean, code, bean.type.getAnnotationPosition(Expose), summary, 'put it on each method that the page may call.');
  }
  return callablesOf(bean, Expose, code).map(({ name }) => ({ bean: bean.name, method: name, plugin: bean.plugin }));
}
