import { expect, test } from 'vitest';
import { TestHome } from '../support/cli';

const plugin = (id: string) => ({
  [`${id}/app.yaml`]: `name: ${id}\nmode: file\ndays: [1, 2]`,
  [`${id}/messages_fr.properties`]: Buffer.from(`hello=Caf\xe9 ${id} \x80{0}`, 'latin1'),
  [`${id}/beans.xml`]: '<beans><bean id="label" class="./label#Label" c:text="${name}" c:size="#{2 * 3}"/></beans>',
  [`${id}/label.ts`]: 'export class Label { constructor(readonly size: number, readonly text: string) {} }',
  [`${id}/index.ts`]: `
    import {
      ApplicationContext, Bean, Configuration, ImportResource, MessageSource, PropertySource, ResourceBundleMessageSource, Value
    } from 'beanhost';
    import { Label } from './label';
    @Configuration() @PropertySource('./app.yaml') @ImportResource('./beans.xml')
    export class Config {
      @Value('\${mode}') mode!: string;
      @Value('\${days}') days!: number[];
      constructor(private readonly context: ApplicationContext, private readonly label: Label) {}
      @Bean() static messageSource(): MessageSource { return new ResourceBundleMessageSource('./messages'); }
      show() { return [this.mode, this.days, this.label, this.context.getMessage('hello', [5], 'fr')]; }
    }`,
});

test('each plugin has its own properties, XML and messages, below the options', async () => {
  const home = new TestHome({ ...plugin('one'), ...plugin('two') });
  for (const id of ['one', 'two']) {
    const { stdout, stderr } = await home.run('call', `${id}:config`, 'show', '--set', 'mode=option');
    expect(stderr).toBe('');
    expect(JSON.parse(stdout)).toEqual(['option', [1, 2], { size: 6, text: id }, `Café ${id} €5`]);
  }
});
