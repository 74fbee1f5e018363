import type { Files } from '../support/scratch';

/** A plugin whose command tells which version of it runs. */
export const greeter = (answer: string): string => `import { Service } from 'beanhost';
import { Command } from 'beanhost/plugin';
@Service() export class Greeter {
  @Command({ title: 'Greet' }) greet() { return ${JSON.stringify(answer)}; }
}`;

/** One plugin for each thing that the window can show. They need the bundled plugins. */
export const SAMPLE_PLUGINS: Files = {
  'bookmarks.ts': `import { Configuration, Lazy, Service } from 'beanhost';
import { Command } from 'beanhost/plugin';
import { Mapper, MapperScan, Select } from 'sql-mapper';

@Configuration()
@MapperScan({ migrations: ['CREATE TABLE bookmark (id INTEGER PRIMARY KEY, url TEXT NOT NULL)'] })
export class BookmarksConfig {}

@Mapper()
export abstract class BookmarkMapper {
  @Select('SELECT * FROM bookmark ORDER BY id') abstract all: () => { id: number; url: string }[];
}

@Service()
@Lazy()
export class Bookmarks {
  constructor(private readonly mapper: BookmarkMapper) {}
  @Command({ title: 'Count bookmarks' }) count(): number { return this.mapper.all().length; }
}`,

  'weather.ts': `import { Service } from 'beanhost';
export interface ForecastSource { today(): string }
@Service() export class Panel {
  constructor(readonly forecast: Forecast) {}
}
@Service() export class Forecast {
  constructor(readonly source: ForecastSource) {}
}`,

  'commute/package.json': JSON.stringify({ name: 'commute', version: '2.1.0', beanhost: { dependencies: { weather: '*' } } }),
  'commute/index.ts': `import { Service } from 'beanhost';\n@Service() export class Commute {}`,

  'idle.ts': 'export const nothing = 0;',

  'tuner.ts': `import { Component, Profile, type BeanDefinitionRegistry, type BeanDefinitionRegistryPostProcessor } from 'beanhost';
@Component() export class Engine {}
@Component() @Profile('racing') export class Turbo {}
@Component() export class Tuner implements BeanDefinitionRegistryPostProcessor {
  postProcessBeanDefinitionRegistry(registry: BeanDefinitionRegistry) { registry.getBeanDefinition('engine').scope = 'prototype'; }
}`,

  'tools/package.json': JSON.stringify({ name: 'tools', description: '<img src=x>', beanhost: { displayName: '<i>Tools</i>' } }),
  'tools/tools.ts': `import { Service } from 'beanhost';
import { Command, PluginContext, Setting, Settings, View } from 'beanhost/plugin';
@View({ title: '<u>Pad</u>', page: 'pad/pad.html' }) export class Pad {}
@Settings({ title: 'Kitchen' }) export class Kitchen {
  @Setting({ title: 'Cook' }) cook = 'nobody';
  @Setting({ title: 'Guests', min: 1, max: 12, integer: true }) guests = 2;
  @Setting({ title: 'Dessert' }) dessert = false;
  @Setting({ title: 'Heat' }) heat: 'mild' | 'hot' = 'mild';
  @Setting({ title: 'Spices' }) spices: string[] = ['salt'];
}
@Service() export class Tools {
  constructor(private readonly kitchen: Kitchen, private readonly plugin: PluginContext) {}
  @Command({ title: '<b>x</b>' }) markup() { return '<script>1</script>'; }
  @Command({ title: 'Burn the toast' }) burn() { throw new Error('<em>smoke</em>'); }
  @Command({ title: 'Read the order' }) order() {
    const { cook, guests, dessert, heat, spices } = this.kitchen;
    return JSON.stringify([cook, guests, dessert, heat, spices]);
  }
  @Command({ title: 'Write a log line' }) log() { this.plugin.logger.warn('the kettle is on'); return 'logged'; }
  @Command({ title: 'Throw later' }) later() { setTimeout(() => { throw new Error('boiled over'); }); return 'set'; }
}`,
  'tools/pad/pad.html': '<!doctype html><html lang="en"><title>Pad</title><input aria-label="Scribble">',

  'sleeper/package.json': JSON.stringify({ name: 'sleeper', beanhost: { lazy: true } }),
  'sleeper/index.ts': `import { writeFileSync } from 'node:fs';
import { Service } from 'beanhost';
import { Command } from 'beanhost/plugin';
writeFileSync(__dirname + '/../../awake', '');
@Service() export class Sleeper {
  @Command({ title: 'Wake the sleeper' }) wake() { return { awake: true }; }
}`,
};
