import type { Converter } from '../environment/conversion';
import type { Container } from './container';
import type { Steps } from '../owners/runner';
import { frameworkInterface } from '../metadata/callbacks';
import type { SourceTransformer } from '../metadata/class-path';
import { makeAll } from './factory-processors';

/** Spring's load-time weaver: the beans that transform source are added to the module loader. */
export function* addTransformerBeans(container: Container): Steps {
  const { candidates, classPath, isolation, runner } = container;
  for (const { processor, entry } of yield* makeAll<SourceTransformer>(
    container,
    candidates.withCallback(frameworkInterface('SourceTransformer')),
  )) {
    isolation.onEviction(entry.owner, classPath.addTransformer({
      transformSource: (source, file) => isolation.consult(entry, 'transformSource()', () =>
        runner.runAs(entry.owner, () => processor.transformSource(source, file))),
    }));
  }
}

export function* addConverterBeans(container: Container): Steps {
  const { candidates, environment, isolation } = container;
  for (const { processor, entry } of yield* makeAll<Converter>(container, candidates.withCallback(frameworkInterface('Converter')))) {
    environment.addConverter({
      canConvert: (type) => !entry.removed && isolation.consult(entry, 'canConvert()', () => processor.canConvert(type)) === true,
      // A value that it refuses is the fault of the bean that has the value.
      convert: (value, type) => processor.convert(value, type),
    });
  }
}
