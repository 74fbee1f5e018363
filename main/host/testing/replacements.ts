import { ContainerError, didYouMean, type ConfigurableListableBeanFactory, type DefinitionPostProcessor } from '../../../container';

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
export class Replacements implements DefinitionPostProcessor {
  private readonly unused: Set<string>;
  /** The same function each time, so that a change to another plugin leaves the definition as it is. */
  private readonly givers: readonly (readonly [wanted: string, give: () => object])[];
  private names: readonly string[] = [];

  constructor(objects: Readonly<Record<string, object>>, private readonly plugin: () => string) {
    this.givers = Object.entries(objects).map(([wanted, object]) => [wanted, () => object]);
    this.unused = new Set(Object.keys(objects));
  }

  postProcessDefinitions(beans: readonly { name: string }[], factory: ConfigurableListableBeanFactory): void {
    for (const [wanted, give] of this.givers) {
      const name = fullBeanName(factory, this.plugin(), wanted);
      this.names = factory.getBeanDefinitionNames();
      if (name === undefined || !beans.some((bean) => bean.name === name)) continue;
      const { primary, fallback, qualifiers, autowireCandidate, defaultCandidate } = factory.getBeanDefinition(name);
      const matching = { objectType: factory.getBeanMetadata(name), primary, fallback, qualifiers, autowireCandidate, defaultCandidate };
      factory.registerBeanDefinition(name, { beanClass: StandIn, constructorArgs: [give], ...matching });
      this.unused.delete(wanted);
    }
  }

  /** Asked after the start, since a bean is also missing when its plugin has failed, and that is the better thing to tell. */
  requireAllUsed(): void {
    const [wanted] = this.unused;
    if (wanted === undefined) return;
    const known = this.names.map((each) => each.slice(each.lastIndexOf(':') + 1));
    const summary = `There is no bean "${wanted}" to replace.${didYouMean(wanted, known)}`;
    throw new ContainerError({ code: 'missing-bean', summary, fix: "give the bean's name, or its class's." });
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
