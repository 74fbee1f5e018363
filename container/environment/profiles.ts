import { ContainerError } from '../base/errors/errors';
import { excerpt } from '../base/text/excerpt';
import type { Revisable } from '../owners/revisable';
import type { Bookkeeping } from './bookkeeping';
import type { PropertyLookup } from './property-sources';

const MAX_DEPTH = 64;
const OPERATOR = /[()&|!]/;

/** Whether an expression such as `prod & (eu | !us)` holds. All of it is read, so a mistake shows whatever is active. */
export function matchesProfiles(expression: string, isActive: (profile: string) => boolean): boolean {
  const tokens = expression.split(/([()&|!])/).map((token) => token.trim()).filter(Boolean);
  let next = 0;

  function malformed(reason: string): never {
    const summary = `The profile expression ${excerpt(expression)} is malformed: ${reason}.`;
    throw new ContainerError({ code: 'bad-profile', summary, fix: 'write it like "prod & (eu | !us)".' });
  }

  function operand(depth: number): boolean {
    if (depth > MAX_DEPTH) malformed(`it is nested more than ${MAX_DEPTH} deep`);
    const token = tokens[next++];
    if (token === '!') return !operand(depth + 1);
    if (token === '(') {
      const value = sequence(depth + 1);
      return tokens[next++] === ')' ? value : malformed('a bracket is not closed');
    }
    if (token === undefined || OPERATOR.test(token)) malformed(`a name is missing ${token ? `before "${token}"` : 'at the end'}`);
    if (token.includes(',')) malformed('a comma does not separate profiles here');
    return isActive(token);
  }

  function sequence(depth: number): boolean {
    const values = [operand(depth)];
    const operator = tokens[next];
    while (tokens[next] === '&' || tokens[next] === '|') {
      if (tokens[next++] !== operator) malformed('"&" and "|" cannot be mixed without brackets');
      values.push(operand(depth));
    }
    return operator === '&' ? !values.includes(false) : values.includes(true);
  }

  const value = sequence(0);
  return next === tokens.length ? value : malformed(`"${tokens[next]}" is not expected`);
}

function checkedName(name: string): string {
  if (name.trim() && !OPERATOR.test(name) && !name.includes(',')) return name.trim();
  const fix = 'give each profile on its own, with none of ! & | ( ) or a comma.';
  throw new ContainerError({ code: 'bad-profile', summary: `${excerpt(name)} cannot be the name of a profile.`, fix });
}

/** The property that lists profiles. */
export interface ProfileProperty {
  read(): { text: string; source: PropertyLookup } | undefined;
  isWithdrawn(source: PropertyLookup): boolean;
}

/** The active or the default profiles: those that were set in code, else those that a property lists. */
export class ProfileList {
  private readonly names: Revisable<readonly string[]>;
  private listed: { readonly names: readonly string[]; readonly source: PropertyLookup } | undefined;

  constructor(private readonly property: ProfileProperty, books: Bookkeeping) {
    this.names = books.revisable<readonly string[]>([]);
  }

  get(): string[] {
    return [...this.orListed(this.names.value)];
  }

  set(names: readonly string[]): void {
    const checked = checkedNames(names);
    this.listed = undefined;
    this.names.edit(undefined, () => checked, 'all');
  }

  add(name: string): void {
    const checked = checkedName(name);
    this.names.edit(undefined, (names) => [...new Set([...this.orListed(names), checked])]);
  }

  private orListed(names: readonly string[]): readonly string[] {
    if (names.length > 0) return names;
    // Kept while its source is there, so that a property file that is read later cannot switch profiles half-way through a refresh.
    if (!this.listed || this.property.isWithdrawn(this.listed.source)) {
      const found = this.property.read();
      const listed = checkedNames(found?.text.split(',').filter((name) => name.trim()) ?? []);
      this.listed = found && listed.length > 0 ? { names: listed, source: found.source } : undefined;
    }
    return this.listed?.names ?? [];
  }
}

function checkedNames(names: readonly string[]): string[] {
  return [...new Set(names.map(checkedName))];
}
