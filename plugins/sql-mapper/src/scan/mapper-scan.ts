import {
  Component, defineAnnotation, didYouMean, Import,
  type AnnotationKey, type AnnotationMetadata, type BeanDefinitionRegistry, type Class, type ImportBeanDefinitionRegistrar,
} from 'beanhost';
import { Mapper } from '../annotations';
import { Site } from '../sql/site';
import type { TypeHandler } from '../type-handler';
import { MapperScannerConfigurer, type ScanFilters, type ScanRequest } from './mapper-scanner-configurer';

/** The options of `@MapperScan`. */
export interface MapperScanOptions {
  /** The same as `basePaths`, so that `@MapperScan('./data')` works. */
  value?: string | readonly string[];
  /** Folders or files of this plugin, relative to the declaring file. They may hold `${...}`. The default is that file's folder. */
  basePaths?: string | readonly string[];
  /** What marks a mapper, instead of `@Mapper`. */
  annotation?: AnnotationKey;
  /** Classes to leave out, as in `@ComponentScan`. */
  excludeFilters?: ScanFilters;
  /** How to store the plugin's own types. They serve all of its mappers. */
  typeHandlers?: readonly Class<{ [Method in keyof TypeHandler<never, never>]: (value: never) => unknown }>[];
  /** SQL scripts that run once each, in order. Add new ones at the end, and never change one that has run. */
  migrations?: string | readonly string[];
}

const CONFIGURER_BEAN = 'mapperScannerConfigurer';
const OPTIONS = ['basePaths', 'annotation', 'excludeFilters', 'typeHandlers', 'migrations'];

function readRequest(options: MapperScanOptions, metadata: AnnotationMetadata): ScanRequest {
  const { className } = metadata;
  const position = metadata.getAnnotationPosition(MapperScan);
  const site = new Site(`The @MapperScan of ${className}`, position);
  const unknown = Object.keys(options).find((key) => key !== 'value' && !OPTIONS.includes(key));
  if (unknown) {
    throw site.error('bad-mapper-scan', `has no option "${unknown}".${didYouMean(unknown, OPTIONS)}`, `pass { ${OPTIONS.join(', ')} }.`);
  }
  const { annotation = Mapper } = options;
  const basePaths = [options.value ?? [], options.basePaths ?? []].flat();
  const migrations = [options.migrations ?? []].flat();
  for (const [name, list] of Object.entries({ basePaths, migrations })) {
    if (list.every((each) => typeof each === 'string')) continue;
    throw site.error('bad-mapper-scan', `has "${name}" that is not a list of strings.`, `write ${name}: ['...'].`);
  }
  if (!annotation?.annotationName) {
    throw site.error('bad-mapper-scan', 'has an "annotation" that is none.',
      'pass one that defineAnnotation made, without calling it.');
  }
  const excludeFilters = [options.excludeFilters ?? []].flat();
  const typeHandlers = [options.typeHandlers ?? []].flat();
  if (excludeFilters.some((each) => typeof each !== 'object' || each === null)) {
    throw site.error('bad-mapper-scan', 'has "excludeFilters" that are no filters.', 'write excludeFilters: [{ regex: /Old.*/ }].');
  }
  if (typeHandlers.some((each) => typeof each !== 'function')) {
    throw site.error('bad-mapper-scan', 'has "typeHandlers" that are no classes.', 'write typeHandlers: [MoneyHandler].');
  }
  if (basePaths.length === 0) basePaths.push('.');
  return { className, position, annotation, basePaths, excludeFilters, typeHandlers, scripts: migrations };
}

/** Gives the importing class's plugin one registry post-processor, which serves all of that plugin's scans. */
export class MapperScannerRegistrar implements ImportBeanDefinitionRegistrar {
  registerBeanDefinitions(metadata: AnnotationMetadata, registry: BeanDefinitionRegistry): void {
    const requests = metadata.getAllAnnotationAttributes(MapperScan).map((options) => readRequest(options, metadata));
    const fullName = `${metadata.owner}:${CONFIGURER_BEAN}`;
    if (registry.containsBeanDefinition(fullName)) {
      const definition = registry.getBeanDefinition(fullName);
      const [earlier] = definition.constructorArgs as [ScanRequest[]];
      definition.constructorArgs = [[...earlier, ...requests]];
      return;
    }
    registry.registerBeanDefinition(CONFIGURER_BEAN, {
      beanClass: MapperScannerConfigurer,
      constructorArgs: [requests],
      role: 'support',
      position: requests[0].position,
    });
  }
}

/** Makes a bean of each `@Mapper` class in the declaring class's folder and below, over this plugin's database. Repeatable. */
export const MapperScan =
  defineAnnotation<MapperScanOptions>('MapperScan', Component(), Import(MapperScannerRegistrar), { repeatable: true, targets: ['class'] });
