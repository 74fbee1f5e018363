import type { Class } from '../types';
import { builtIn } from './define';

/** The options of `@ConditionalOnProperty`. */
export interface ConditionalOnPropertyOptions {
  /** The value that it must have, in any letter case. The default is anything but `false`. */
  havingValue?: string | number | boolean;
  /** The bean also exists if the property is not set. */
  matchIfMissing?: boolean;
}

/** The bean exists only if the property is set, and is not `false`. */
export const ConditionalOnProperty = builtIn('ConditionalOnProperty', (value: string, options?: ConditionalOnPropertyOptions) =>
  ({ value, ...options }));

/** The bean exists only if there is another for each of these classes and bean names. The default is the type that it stands for. */
export const ConditionalOnBean = builtIn('ConditionalOnBean', (...value: (Class | string)[]) => ({ value }));

/** The bean exists only if there is no other for any of these classes and bean names. The default is the type that it stands for. */
export const ConditionalOnMissingBean = builtIn('ConditionalOnMissingBean', (...value: (Class | string)[]) => ({ value }));
