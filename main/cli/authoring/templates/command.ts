import type { Template } from './project';

const SOURCE = `import { Service } from 'beanhost';
import { Command, Setting, Settings } from 'beanhost/plugin';

// Each field becomes a line of the form under Settings.
@Settings()
export class GreeterSettings {
  @Setting({ title: 'Whom to greet' })
  audience = 'world';
}

@Service()
export class Greeter {
  constructor(private readonly settings: GreeterSettings) {}

  // Press Ctrl+K (Cmd+K on a Mac) to find it.
  @Command({ title: 'Say hello' })
  hello(): string {
    return \`Hello, \${this.settings.audience}!\`;
  }
}
`;

export const commandTemplate: Template = {
  description: 'Adds a command to the palette.',
  files: () => ({ 'src/index.ts': SOURCE }),
  test: { name: 'the command greets the world', body: "assert.equal(await plugin.runCommand('Say hello'), 'Hello, world!');" },
};
