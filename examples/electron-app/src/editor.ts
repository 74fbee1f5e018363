import { Bean, Configuration, Service } from 'beanhost';
import { Command } from 'beanhost/plugin';
import type { Draft, Filter } from './api';

@Configuration()
export class EditorConfig {
  @Bean()
  draft(): Draft {
    return { text: 'hello from jotter' };
  }
}

@Service()
export class Editor {
  constructor(private readonly draft: Draft, private readonly filters: Filter[] = []) {}

  @Command({ title: 'Preview' })
  preview(): string {
    return this.filters.reduce((text, filter) => filter.apply(text), this.draft.text);
  }
}
