import { ContainerError } from '../base/errors/errors';
import { didYouMean } from '../base/errors/near-matches';
import type { Scope } from '../creation/interfaces';
import type { Entry } from '../definitions/entry';
import { authorOf } from '../definitions/history';
import { blame } from '../owners/blame';
import type { Owners } from '../owners/owners';
import type { Questions } from '../owners/questions';
import { Revisable } from '../owners/revisable';

/** The custom scopes that have been registered. */
export class Scopes {
  private readonly byName: Revisable<ReadonlyMap<string, Scope>>;

  constructor(owners: Owners, private readonly questions: Questions, onChange: () => void) {
    this.byName = new Revisable<ReadonlyMap<string, Scope>>(new Map(), () => owners, onChange);
  }

  register(name: string, scope: Scope, owner: string | undefined): void {
    this.byName.edit(owner, (scopes) => new Map(scopes).set(name, scope), name);
  }

  /** Throws if there is none of that name. */
  of(entry: Entry, name: string): Scope {
    const scope = this.questions.ask(() => this.byName.value.get(name));
    if (scope) return scope;
    const hint = didYouMean(name, ['singleton', 'prototype', ...this.byName.value.keys()]);
    throw blame(new ContainerError({
      code: 'unknown-scope',
      summary: `The scope "${name}" of "${entry.name}" is not registered.${hint}`,
      position: entry.position,
      fix: 'correct the name, or call registerScope from a BeanFactoryPostProcessor.',
    }), { owner: authorOf(entry, 'scope') });
  }
}
