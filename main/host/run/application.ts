import { resolve } from 'node:path';
import type { AnnotationConfigApplicationContext, Environment, PropertyLookup } from '../../../container';
import type { PluginHostOptions } from '../host-options';
import type { Notices } from '../reporting/notices';
import * as pluginApi from '../plugin-api';
import { DEFAULT_START_TIMEOUT_MS, parseTimeout, START_TIMEOUT_KEY } from '../base/start-timeout';

/** What plugins can import by name, besides `beanhost` and each other. */
export function modulesFor({ modules = {} }: PluginHostOptions): Record<string, object | string> {
  const offered = Object.entries(modules).map(([name, module]) => [name, typeof module === 'string' ? resolve(module) : module]);
  return { ...Object.fromEntries(offered), 'beanhost/plugin': pluginApi };
}

/** Options come first, then the user's settings, then environment variables and property files. */
export function prepareEnvironment(environment: Environment, options: PluginHostOptions, settings: PropertyLookup): void {
  Object.assign(environment.getSystemProperties(), options.properties);
  environment.getPropertySources().addAfter('systemProperties', settings);
  if (options.profiles?.length) environment.setActiveProfiles(...options.profiles);
}

export function startTimeoutOf(environment: Environment, notices: Notices): number {
  const given = environment.getProperty(START_TIMEOUT_KEY);
  const ms = parseTimeout(given);
  if (given !== undefined && ms === undefined) {
    const summary = `${START_TIMEOUT_KEY} must be a whole number above 0, and is "${given}", so ${DEFAULT_START_TIMEOUT_MS} is used.`;
    notices.warn(null, { code: 'invalid-setting-value', summary, fix: 'give it in milliseconds.' });
  }
  return ms ?? DEFAULT_START_TIMEOUT_MS;
}

/** Adds what the embedding application brings of its own. */
export function registerApplication(context: AnnotationConfigApplicationContext, options: PluginHostOptions): void {
  const { beans = {}, configurations = [], scan = [], configure } = options;
  for (const [name, bean] of Object.entries(beans)) context.getBeanFactory().registerSingleton(name, bean);
  if (configurations.length > 0) context.register(...configurations);
  for (const folder of scan) context.scan(resolve(folder));
  configure?.(context);
}
