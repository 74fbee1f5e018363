import { Component, Role, type ClassMetadata, type ConfigurableListableBeanFactory, type DefinitionPostProcessor } from 'beanhost';
import { scheduledMembers } from './scheduled-members';

/** Makes the beans that have jobs eager, since nothing would ever ask for them. */
@Component()
@Role('support')
export class EagerJobs implements DefinitionPostProcessor {
  postProcessDefinitions(beans: readonly { name: string; type?: ClassMetadata }[], factory: ConfigurableListableBeanFactory): void {
    for (const { name, type } of beans) if (type && scheduledMembers(type).length > 0) factory.getBeanDefinition(name).lazyInit = false;
  }
}
