import type { BeanDefinitionReader } from '../../features/configuration/interfaces';
import type { Class } from '../types';
import type { BeanNameGenerator, ScanFilter, ScopeMetadataResolver } from '../../features/scanning/interfaces';
import { builtIn } from './define';

/** The options of `@Bean`. */
export interface BeanOptions {
  /** The bean's name, and after it any aliases. The default is the method's name. */
  name?: string | string[];
  initMethod?: string;
  /** The default is the bean's `close()`, `shutdown()`, `Symbol.asyncDispose` or `Symbol.dispose`; `''` turns that off. */
  destroyMethod?: string;
  /** False keeps the bean from being injected by type. */
  autowireCandidate?: boolean;
  /** False has the bean injected only where a qualifier asks for it. */
  defaultCandidate?: boolean;
}

/** The options of `@ComponentScan`. */
export interface ComponentScanOptions {
  /** Relative to the declaring file, and may hold `${...}`. The default is the declaring file's folder. */
  basePaths?: string[];
  useDefaultFilters?: boolean;
  includeFilters?: ScanFilter[];
  excludeFilters?: ScanFilter[];
  /** A glob for the files to read, relative to each base path. */
  resourcePattern?: string;
  nameGenerator?: Class<BeanNameGenerator>;
  scopeResolver?: Class<ScopeMetadataResolver>;
  /** The default for `proxy` in `@Scope`. */
  scopedProxy?: boolean;
  lazyInit?: boolean;
}

/** The options of `@PropertySource`. */
export interface PropertySourceOptions {
  name?: string;
  ignoreResourceNotFound?: boolean;
}

const relativeToFile = { meta: [{ repeatable: true }], needsFile: true };

/** Makes the method's result a bean. Its parameters are injected, and it may return a promise. */
export const Bean = builtIn('Bean', (options?: string | BeanOptions): BeanOptions =>
  typeof options === 'string' ? { name: options } : { ...options },
);
/** Brings in configuration classes, plain classes, selectors and registrars. */
export const Import = builtIn('Import', (...value: Class[]) => ({ value }), relativeToFile);
/** Scans for components. Repeatable. */
export const ComponentScan = builtIn('ComponentScan', (options?: string | ComponentScanOptions): ComponentScanOptions =>
  (typeof options === 'string' ? { basePaths: [options] } : { ...options }), relativeToFile);
/** Adds a `.properties`, JSON or YAML file, relative to the declaring file, to the environment. Repeatable; a later one wins. */
export const PropertySource = builtIn(
  'PropertySource',
  (value: string, options?: PropertySourceOptions) => ({ value, ...options }),
  relativeToFile,
);
/** Reads definitions from Spring's XML, or from any file with another reader. Repeatable. */
export const ImportResource = builtIn('ImportResource', (value: string, options?: { reader?: Class<BeanDefinitionReader> }) =>
  ({ value, reader: options?.reader }), relativeToFile);
