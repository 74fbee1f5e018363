import type { BeanDefinitionReader, ConditionContext } from '../configuration/interfaces';
import { onDemand } from './on-demand';

/** Reads Spring's `<beans>` XML, in which a class is written `./file#Export`. The default reader of `@ImportResource`. */
export class XmlBeanDefinitionReader implements BeanDefinitionReader {
  loadBeanDefinitions(file: string, context: ConditionContext): void {
    new (onDemand().XmlLoad)(context).readFile(file);
  }
}
