import { Component, Role, type ClassMetadata, type ConfigurableListableBeanFactory, type DefinitionPostProcessor } from 'beanhost';
import { PluginContext } from 'beanhost/plugin';
import { Mapper } from './annotations';
import { misplacedInBean, statementsOutsideMapper } from './misplaced';

/** Warns of sql-mapper's annotations that have no effect. It goes by the definitions, so that lazy beans are heard of too. */
@Component()
@Role('support')
export class MisplacedWarnings implements DefinitionPostProcessor {
  constructor(private readonly plugin: PluginContext) {}

  postProcessDefinitions(beans: readonly { name: string; type?: ClassMetadata }[], factory: ConfigurableListableBeanFactory): void {
    const mayBeMapper = (name: string, type: ClassMetadata): boolean => {
      const { objectType, factoryMethod, supplier } = factory.getBeanDefinition(name);
      if (objectType || type.isAbstract) return true;
      // A factory may hand on a mapper that it was given.
      const isHandedOn = (): boolean => type.isAnnotated(Mapper) ||
        beans.some((other) => other.type?.isSubtypeOf(type) && factory.getBeanDefinition(other.name).objectType);
      return Boolean(factoryMethod ?? supplier) && isHandedOn();
    };
    for (const { name, type } of beans) {
      if (type?.kind !== 'class') continue;
      const statements = statementsOutsideMapper(type);
      const problems = [...misplacedInBean(type), ...(statements.length === 0 || mayBeMapper(name, type) ? [] : statements)];
      for (const problem of problems) (this.plugin.ownerOf(name) ?? this.plugin).warn(problem);
    }
  }
}
