import type { Views } from '../../creation/views';
import type { Registry } from '../../definitions/registry';
import type { SkippedBeans } from '../../definitions/skipped';
import type { BeanTypes } from '../../lookup/bean-type';
import type { Classes } from '../../metadata/classes';
import type { Owners } from '../../owners/owners';
import type { Reporter } from '../../owners/reporter';

/** What it takes to turn classes into definitions. */
export interface ReadingParts {
  readonly owners: Owners;
  readonly reporter: Reporter;
  readonly classes: Classes;
  readonly registry: Registry;
  readonly skipped: SkippedBeans;
  readonly beanTypes: BeanTypes;
  readonly views: Views;
}
