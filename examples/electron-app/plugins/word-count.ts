import { Component } from 'beanhost';
import type { Draft, Filter } from 'jotter';

@Component()
export class WordCount implements Filter {
  constructor(private readonly draft: Draft) {}

  apply(text: string): string {
    return `${text} (${this.draft.text.split(' ').length} words)`;
  }
}
