import { dirname, resolve } from 'node:path';
import {
  ClassPathBeanDefinitionScanner, ConfigurableListableBeanFactory, ContainerError, Environment, ref,
  type AnnotationKey, type BeanDefinition, type BeanDefinitionRegistry, type BeanDefinitionRegistryPostProcessor,
  type Class, type ClassMetadata,
} from 'beanhost';
import { PluginContext } from 'beanhost/plugin';
import { Mapper } from '../annotations';
import type { MigrationList } from '../database/migrations';
import { misplacedInMapper } from '../misplaced';
import { Site } from '../sql/site';
import { MapperDatabase } from './mapper-database';
import { MapperFactoryBean } from './mapper-factory-bean';

/** The filters that `@ComponentScan` takes. */
export type ScanFilters = NonNullable<ConstructorParameters<typeof ClassPathBeanDefinitionScanner>[1]>['excludeFilters'];

/** One `@MapperScan`, with its defaults filled in. */
export interface ScanRequest extends MigrationList {
  readonly basePaths: readonly string[];
  readonly annotation: AnnotationKey;
  readonly excludeFilters: ScanFilters;
  readonly typeHandlers: readonly Class[];
}

interface FoundMapper {
  readonly name: string;
  readonly scanned: BeanDefinition;
}

const DATABASE_BEAN = 'mapperDatabase';

/** A folder that is not there holds no mapper. An archive, or Git, drops an empty one. */
function findIn(folder: string, scanner: ClassPathBeanDefinitionScanner): BeanDefinition[] {
  try {
    return scanner.findCandidateComponents(folder);
  } catch (error) {
    if (error instanceof ContainerError && error.code === 'source-not-found') return [];
    throw error;
  }
}

/** Registers a `MapperFactoryBean` for each mapper of one plugin, and the database that they share. */
export class MapperScannerConfigurer implements BeanDefinitionRegistryPostProcessor {
  constructor(
    private readonly requests: readonly ScanRequest[],
    private readonly plugin: PluginContext,
    private readonly environment: Environment,
    private readonly factory: ConfigurableListableBeanFactory,
  ) {}

  postProcessBeanDefinitionRegistry(registry: BeanDefinitionRegistry): void {
    // By class, so that overlapping scans give one bean.
    const mappers = new Map(this.requests.flatMap((request) => this.scan(request, registry)));
    if (mappers.size === 0 && this.requests.every(({ scripts }) => scripts.length === 0)) return;
    const handlers = this.requests.flatMap(({ typeHandlers }) => typeHandlers.map((type) => this.factory.getClassMetadata(type)));
    registry.registerBeanDefinition(DATABASE_BEAN, {
      beanClass: MapperDatabase,
      constructorArgs: [[...mappers.keys()], this.requests, handlers],
      lazyInit: false,
      role: 'support',
      position: this.requests[0].position,
    });
    for (const [mapper, found] of mappers) this.register(mapper, found, registry);
  }

  private scan(request: ScanRequest, registry: BeanDefinitionRegistry): [ClassMetadata, FoundMapper][] {
    const { annotation, excludeFilters, className, position } = request;
    // Counted before the conditions, since a mapper that one of them leaves out has still been found.
    let found = 0;
    const scanner = new ClassPathBeanDefinitionScanner(registry, {
      useDefaultFilters: false,
      includeFilters: [{ annotation }],
      excludeFilters,
      isCandidate: ({ kind }) => kind === 'class' && ++found > 0,
    });
    const folders = this.resolvePaths(request);
    const candidates = folders.flatMap((folder) => findIn(folder, scanner));
    if (found === 0) {
      this.plugin.warn({
        code: 'no-mappers',
        summary: `The @MapperScan of ${className} found no @${annotation.annotationName} class in ${folders.join(', ')}.`,
        position,
        fix: `put @${annotation.annotationName}() on the mappers, or name their folder in basePaths.`,
      });
    }
    return candidates.map((scanned) => {
      const mapper = scanned.metadata!;
      return [mapper, { name: mapper.getAnnotationAttributes(Mapper)?.value || scanner.generateBeanName(scanned), scanned }];
    });
  }

  private resolvePaths({ basePaths, position }: ScanRequest): string[] {
    const folder = position ? dirname(position.file) : this.plugin.directory;
    return basePaths.map((path) => resolve(folder, this.environment.resolveRequiredPlaceholders(path)));
  }

  private register(mapper: ClassMetadata, { name, scanned }: FoundMapper, registry: BeanDefinitionRegistry): void {
    const site = new Site(mapper.className, mapper.position);
    const fullName = `${this.plugin.id}:${name}`;
    if (registry.containsBeanDefinition(fullName)) {
      const other = registry.getBeanOrigin(fullName).position;
      const place = other ? ` (${other.file}:${other.line})` : '';
      throw site.error('bad-mapper', `would get the name "${name}", which another bean has${place}.`,
        "name the mapper with @Mapper('otherName'), and give it no @Component or @Repository.");
    }
    if (mapper.constructorParameters?.some(({ optional }) => !optional)) {
      throw site.error('bad-mapper', 'has a constructor with parameters, and a mapper is given none.',
        'move that code to a service.');
    }
    for (const problem of misplacedInMapper(mapper)) this.plugin.warn(problem);
    const { scope, scopedProxy, lazyInit, primary, fallback, qualifiers, dependsOn, description } = scanned;
    registry.registerBeanDefinition(name, {
      scope, scopedProxy, lazyInit, primary, fallback, qualifiers, dependsOn, description,
      beanClass: MapperFactoryBean,
      constructorArgs: [mapper, ref(`${this.plugin.id}:${DATABASE_BEAN}`)],
      objectType: mapper,
      position: mapper.position,
    });
  }
}
