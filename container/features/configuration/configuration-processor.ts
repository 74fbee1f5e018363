import type { Problem } from '../../base/errors/problem';
import type { Steps } from '../../base/steps';
import type { Entry } from '../../definitions/entry';
import { Selection } from '../../definitions/selection';
import { isEqualByValue } from '../../definitions/snapshot';
import { classRank, sortByRank, UNRANKED, type Rank } from '../../lookup/ordering';
import { Configuration } from '../../metadata/annotations/components';
import type { ClassMetadata } from '../../metadata/class-metadata';
import { decideBeanConditions, type BeanConditionParts, type Refusal } from './bean-conditions';
import { noteSkipped } from './conditions';
import type { ConfigurationClass } from './configuration-class';
import type { ConfigurationInstances } from './configuration-instances';
import { ConfigurationReader } from './definition-reader';
import { ConfigurationParser, directiveFailed, typeToParse, type ConfigurationParts } from './parser';

interface Candidate {
  readonly entry: Entry;
  readonly type: ClassMetadata;
  readonly rank: Rank;
}

/** It outlives each processor, so that one that runs again need not look at every class. */
export function selectConfigurations(parts: ConfigurationParts): Selection<Candidate> {
  const consider = (entry: Entry): Candidate | undefined => {
    const type = typeToParse(parts, entry);
    return type && { entry, type, rank: type.isAnnotated(Configuration) ? classRank(type) : UNRANKED };
  };
  return new Selection(parts.owners, parts.registry.names, (entry) => parts.containment.consult(entry, 'Reading the class', consider));
}

/** Gives `@Configuration`, `@Bean`, `@Import`, `@ComponentScan`, `@PropertySource` and `@ImportResource` their meaning. */
export class ConfigurationProcessor {
  private readonly parser: ConfigurationParser;
  private readonly reader: ConfigurationReader;
  private readonly read = new Set<ConfigurationClass>();

  constructor(
    private readonly parts: ConfigurationParts & BeanConditionParts,
    instances: ConfigurationInstances,
    private readonly configurations: Selection<Candidate>,
  ) {
    this.parser = new ConfigurationParser(parts);
    this.reader = new ConfigurationReader(parts);
    instances.follow(this.parser);
  }

  /** Goes round again for the configuration classes that registrars and resources bring. */
  *postProcessBeanDefinitionRegistry(): Steps {
    const { parser, parts } = this;
    const { owners, containment, runner } = parts;
    for (let candidates = this.candidates(); candidates.length > 0; candidates = this.candidates()) {
      for (const { entry, type } of candidates) {
        yield* containment.attempt(owners.shareOf(entry.owner), directiveFailed({ type }), () => parser.parseEntry(entry, type));
        if (runner.isDueForPause) yield runner.pause();
      }
      yield* parser.parseDeferred();
      for (const config of [...parser.parsed].filter((each) => !this.read.has(each))) {
        this.read.add(config);
        yield* containment.attempt(owners.shareOf(config.owner), directiveFailed(config), () => this.reader.read(config));
        if (config.entry) parser.visited.add(config.entry);
        if (runner.isDueForPause) yield runner.pause();
      }
    }
  }

  /** It is the first to run once all registry processors have. Absent where there is nothing to decide, so that it costs nothing. */
  get postProcessBeanFactory(): (() => Steps) | undefined {
    return this.parts.skipped.undecided > 0 ? this.applyBeanConditions : undefined;
  }

  private *applyBeanConditions(): Steps {
    const { parts } = this;
    const { owners, questions, containment, registry } = parts;
    const fallback = (): Problem => ({ code: 'invalid-configuration', summary: 'Leaving a bean out threw' });
    for (const { entry, element, ...objection } of questions.ask<Refusal[]>(() => decideBeanConditions(parts), isEqualByValue)) {
      yield* containment.attempt(owners.shareOf(entry.owner), fallback, () => {
        noteSkipped(parts, entry.owner, entry.name, element, objection);
        if (!entry.removed) registry.remove(entry, entry.owner, null);
      });
    }
  }

  private candidates(): Candidate[] {
    const { owners, questions } = this.parts;
    // An owner that has failed takes its share of this run with it, so the rest can still be replayed.
    const present = (found: readonly Candidate[]): Candidate[] => found.filter(({ entry }) => !owners.hasFailed(entry.owner));
    const found = questions.ask(() => this.configurations.all, (a, b) => isEqualByValue(present(a), present(b)));
    return sortByRank(found.filter(({ entry }) => !this.parser.visited.has(entry)), ({ rank }) => rank);
  }
}
