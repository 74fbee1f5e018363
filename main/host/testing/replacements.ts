import { ContainerError, didYouMean, type BeanFactoryPostProcessor, type ConfigurableListableBeanFactory } from '../../../container';

/** The bean that a test means by a bean's name or a class's. The plugin's own come first. */
export function fullBeanName(factory: ConfigurableListableBeanFactory, plugin: string, wanted: string): string | undefined {
  const names = factory.getBeanDefinitionNames();
  if (names.includes(wanted)) return wanted;
  const matches = names.filter((name) => name.endsWith(`:${wanted}`) || factory.getBeanMetadata(name)?.className === wanted);
  const own = matches.filter((name) => factory.getBeanOrigin(name).owner === plugin);
  const [found, ...others] = own.length > 0 ? own : matches;
  if (others.length === 0) return found;
  const summary = `"${wanted}" may mean any of: ${[found, ...others].join(', ')}.`;
  throw new ContainerError({ code: 'ambiguous-bean', summary, fix: 'give the full name.' });
}

/** Puts a test's objects in the place of beans, whose own code then never runs. */
export class Replacements implements BeanFactoryPostProcessor {
  private fault: ContainerError | undefined;

  constructor(private readonly objects: Readonly<Record<string, object>>, private readonly plugin: () => string) {}

  postProcessBeanFactory(factory: ConfigurableListableBeanFactory): void {
    for (const [wanted, object] of Object.entries(this.objects)) {
      const name = fullBeanName(factory, this.plugin(), wanted);
      if (name === undefined) {
        const known = factory.getBeanDefinitionNames().map((each) => each.slice(each.lastIndexOf(':') + 1));
        const summary = `There is no bean "${wanted}" to replace.${didYouMean(wanted, known)}`;
        this.fault ??= new ContainerError({ code: 'missing-bean', summary, fix: "give the bean's name, or its class's." });
        continue;
      }
      const { primary, qualifiers, autowireCandidate } = factory.getBeanDefinition(name);
      const matching = { objectType: factory.getBeanMetadata(name), primary, qualifiers, autowireCandidate };
      factory.registerBeanDefinition(name, { beanClass: StandIn, constructorArgs: [() => object], ...matching });
    }
  }

  /** Asked after the start, since a bean is also missing when its plugin has failed, and that is the better thing to tell. */
  requireAllUsed(): void {
    if (this.fault) throw this.fault;
  }
}

/** A `FactoryBean`, because the container leaves what one makes as it is. */
class StandIn {
  constructor(readonly give: () => object) {}

  getObject(): object {
    return this.give();
  }

  getObjectType(): undefined {
    return undefined;
  }
}
