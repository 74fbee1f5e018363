import type { Template } from './project';

const SOURCE = `import { type BeanDefinitionRegistry, type BeanDefinitionRegistryPostProcessor, Component, Service } from 'beanhost';
import { Command } from 'beanhost/plugin';

const GREETINGS = { english: 'Hello', french: 'Bonjour', spanish: 'Hola' };

// No decorator, so the scan passes it over.
export class Greeting {
  constructor(readonly text: string) {}
}

// Runs before any ordinary bean is made, and may add, change or remove definitions.
@Component()
export class GreetingRegistrar implements BeanDefinitionRegistryPostProcessor {
  postProcessBeanDefinitionRegistry(registry: BeanDefinitionRegistry): void {
    for (const [language, text] of Object.entries(GREETINGS)) {
      registry.registerBeanDefinition(\`\${language}Greeting\`, { beanClass: Greeting, constructorArgs: [text], lazyInit: true });
    }
  }
}

@Service()
export class Greeter {
  // Gets every Greeting, also those that other plugins add.
  constructor(private readonly greetings: Greeting[]) {}

  @Command({ title: 'Greet in every language' })
  greet(): string {
    return this.greetings.map(({ text }) => text).join(', ');
  }
}
`;

export const postProcessorTemplate: Template = {
  description: 'Adds bean definitions to the registry.',
  files: () => ({ 'src/index.ts': SOURCE }),
  test: {
    name: 'the processor adds a bean for each language',
    body: "assert.equal(await plugin.runCommand('Greet in every language'), 'Hello, Bonjour, Hola');",
  },
};
