import { Component, PreDestroy, Service, Value } from 'beanhost';

export interface Greeter {
  greet(name: string): string;
}

@Component()
export class English implements Greeter {
  greet(name: string): string {
    return `Hello, ${name}`;
  }
}

@Component()
export class French implements Greeter {
  greet(name: string): string {
    return `Bonjour, ${name}`;
  }
}

@Service()
export class Reception {
  constructor(private readonly greeters: Greeter[], @Value('${greeting.ending:!}') private readonly ending: string) {}

  welcome(name: string): void {
    for (const greeter of this.greeters) console.log(greeter.greet(name) + this.ending);
  }

  @PreDestroy()
  leave(): void {
    console.log('Goodbye.');
  }
}
