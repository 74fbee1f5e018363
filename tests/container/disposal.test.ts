import { AnnotationConfigApplicationContext, Bean, Component, Configuration, PreDestroy } from 'beanhost';
import { beforeEach, expect, test } from 'vitest';

let ended: string[];
beforeEach(() => void (ended = []));

class Handle {
  [Symbol.dispose](): void {
    ended.push('dispose');
  }
}

class Pool extends Handle {
  async [Symbol.asyncDispose](): Promise<void> {
    await new Promise(setImmediate);
    ended.push('asyncDispose');
  }
}

@Component() class Annotated extends Handle {
  @PreDestroy() leave(): void {
    ended.push('leave');
  }
}

class Destroyable extends Handle {
  destroy(): void {
    ended.push('destroy');
  }
}

@Configuration() class Closable {
  @Bean() handle(): Handle {
    return Object.assign(new Handle(), { close: () => ended.push('close') });
  }
}

@Configuration() class Inferred {
  @Bean() handle(): Handle {
    return new Handle();
  }
}

@Configuration() class OptedOut {
  @Bean({ destroyMethod: '' }) handle(): Handle {
    return new Handle();
  }
}

test.each([
  ['a bean is disposed of', Handle, ['dispose']],
  ['the result of a @Bean method is disposed of', Inferred, ['dispose']],
  ['Symbol.asyncDispose is awaited, and comes before Symbol.dispose', Pool, ['asyncDispose']],
  ['@PreDestroy takes the place of disposal', Annotated, ['leave']],
  ['destroy() takes the place of disposal', Destroyable, ['destroy']],
  ['close() takes the place of disposal', Closable, ['close']],
  ['an empty destroyMethod turns disposal off', OptedOut, []],
])('%s', async (_rule, type, expected) => {
  {
    await using context = new AnnotationConfigApplicationContext(type);
    await context.refresh();
  }
  expect(ended).toEqual(expected);
});

test('using has closed the context by the end of its block, if no bean makes it wait', async () => {
  const context = new AnnotationConfigApplicationContext(Handle);
  {
    using held = context;
    await held.refresh();
  }
  expect([ended, context.isActive()]).toEqual([['dispose'], false]);
  await context.close();
  expect(ended).toEqual(['dispose']);
});
