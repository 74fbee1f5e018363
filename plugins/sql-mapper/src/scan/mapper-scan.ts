import {
  Component, defineAnnotation, didYouMean, Import,
  type AnnotationKey, type AnnotationMetadata, type BeanDefinitionRegistry, type ImportBeanDefinitionRegistrar,
} from 'beanhost';
import { Mapper } from '../annotations';
import { Site } from '../sql/site';
import { MapperScannerConfigurer, type ScanRequest } from './mapper-scanner-configurer';

/** The options of `@MapperScan`. */
export interface MapperScanOptions {
  /** Folders or files of this plugin, relative to the declaring file. They may hold `${...}`. The default is that file's folder. */
  basePaths?: string | readonly string[];
  /** What marks a mapper, instead of `@Mapper`. */
  annotation?: AnnotationKey;
  /** SQL scripts that run once each, in order. Add new ones at the end, and never change one that has run. */
  migrations?: string | readonly string[];
}

const CONFIGURER_BEAN = 'mapperScannerConfigurer';
const OPTIONS = ['basePaths', 'annotation', 'migrations'];

function readRequest(options: MapperScanOptions, metadata: AnnotationMetadata): ScanRequest {
  const { className } = metadata;
  const position = metadata.getAnnotationPosition(MapperScan);
  const site = new Site(`The @MapperScan of ${className}`, position);
  const unknown = Object.keys(options).find((key) => !OPTIONS.includes(key));
  if (unknown) {
    throw site.error('bad-mapper-scan', `has no option "${unknown}".${didYouMean(unknown, OPTIONS)}`, `pass { ${OPTIONS.join(', ')} }.`);
  }
  const { annotation = Mapper } = options;
  const basePaths = [options.basePaths ?? []].flat();
  const migrations = [options.migrations ?? []].flat();
  for (const [name, list] of Object.entries({ basePaths, migrations })) {
    if (list.every((each) => typeof each === 'string')) continue;
    throw site.error('bad-mapper-scan', `has "${name}" that is not a list of strings.`, `write ${name}: ['...'].`);
  }
  if (!annotation?.annotationName) {
    throw site.error('bad-mapper-scan', 'has an "annotation" that is none.',
      'pass one that defineAnnotation made, without calling it.');
  }
  return { className, position, annotation, basePaths: basePaths.length > 0 ? basePaths : ['.'], scripts: migrations };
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
  defineAnnotation<MapperScanOptions>('MapperScan', Component(), Import(MapperScannerRegistrar), { repeatable: true });
