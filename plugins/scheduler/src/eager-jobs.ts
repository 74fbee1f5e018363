import { Component, Role, type BeanFactoryPostProcessor, type ConfigurableListableBeanFactory } from 'beanhost';
import { scheduledMembers } from './scheduled-members';

/**
 * Makes the beans that have jobs eager, since nothing would ever ask for them. It reads every definition, and so is made again when any
 * plugin fails. That is why it is apart from the bean that holds the jobs.
 */
@Component()
@Role('support')
export class EagerJobs implements BeanFactoryPostProcessor {
  postProcessBeanFactory(factory: ConfigurableListableBeanFactory): void {
    for (const name of factory.getBeanDefinitionNames()) {
      const type = factory.getBeanMetadata(name);
      if (type && scheduledMembers(type).length > 0) factory.getBeanDefinition(name).lazyInit = false;
    }
  }
}
