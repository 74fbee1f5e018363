import { Component } from './components';
import { builtIn } from './define';

/** A component whose fields and constructor parameters are set from the properties below `prefix`. It also fits a `@Bean` method. */
export const ConfigurationProperties = builtIn(
  'ConfigurationProperties',
  (prefix?: string | { prefix: string }) => ({ prefix: typeof prefix === 'object' ? prefix.prefix : prefix }),
  { meta: [Component()] },
);
