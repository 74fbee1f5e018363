import { ContainerError } from '../base/errors/errors';
import { didYouMean } from '../base/errors/near-matches';
import { excerpt } from '../base/text/excerpt';

const MAX_DEPTH = 256;
const MAX_LENGTH = 4_000_000;

/** The properties that placeholders are filled from. */
export interface PropertyTexts {
  textOf(key: string): string | undefined;
  keys(): Iterable<string>;
}

interface Placeholder {
  readonly key: string;
  readonly fallback: string | undefined;
  /** Just past its closing brace. */
  readonly end: number;
}

function placeholderAt(text: string, start: number): Placeholder | undefined {
  let colon = -1;
  for (let index = start + 2, depth = 0; index < text.length; index++) {
    if (text[index] === '{') depth++;
    else if (text[index] === ':' && depth === 0 && colon < 0) colon = index;
    else if (text[index] === '}' && depth-- === 0) {
      const fallback = colon < 0 ? undefined : text.slice(colon + 1, index);
      return { key: text.slice(start + 2, colon < 0 ? index : colon), fallback, end: index + 1 };
    }
  }
  return undefined;
}

function pastLimit(what: string): ContainerError {
  const fix = 'make fewer properties refer to each other.';
  return new ContainerError({ code: 'placeholder-limit', summary: `Placeholders ${what}.`, fix });
}

/** One filling-in of `${key:default}`. An unknown key is an error if `required`, and is otherwise left as written. */
export class PlaceholderExpansion {
  private readonly trail: string[] = [];
  // Each key is expanded once, so properties that double each other cannot take exponential time.
  private readonly expanded = new Map<string, string>();

  constructor(private readonly properties: PropertyTexts, private readonly required: boolean) {}

  expand(text: string, depth = 0): string {
    if (depth > MAX_DEPTH) throw pastLimit(`are nested more than ${MAX_DEPTH} deep`);
    let result = '';
    let done = 0;
    for (let start = text.indexOf('${'); start >= 0; start = text.indexOf('${', done)) {
      const placeholder = placeholderAt(text, start);
      if (!placeholder) break;
      result += text.slice(done, start) + (this.fill(placeholder, text, depth + 1) ?? text.slice(start, placeholder.end));
      if (result.length > MAX_LENGTH) throw pastLimit(`expand to more than ${MAX_LENGTH.toLocaleString('en')} characters`);
      done = placeholder.end;
    }
    return result + text.slice(done);
  }

  valueOf(key: string, depth = 0): string | undefined {
    const text = this.expanded.get(key) ?? this.properties.textOf(key);
    if (text === undefined || this.expanded.has(key)) return text;
    if (this.trail.includes(key)) {
      const loop = [...this.trail.slice(this.trail.indexOf(key)), key].join(' -> ');
      const fix = 'give one of them a value that does not lead back to the others.';
      throw new ContainerError({ code: 'placeholder-loop', summary: `Properties refer to each other in a loop: ${loop}.`, fix });
    }
    this.trail.push(key);
    const value = this.expand(text, depth);
    this.trail.pop();
    this.expanded.set(key, value);
    return value;
  }

  private fill({ key: written, fallback }: Placeholder, text: string, depth: number): string | undefined {
    const key = this.expand(written, depth);
    // A key may itself hold a colon, and as in Spring that reading comes first.
    const value = (fallback === undefined ? undefined : this.valueOf(`${key}:${fallback}`, depth)) ?? this.valueOf(key, depth);
    if (value !== undefined) return value;
    if (fallback !== undefined) return this.expand(fallback, depth);
    if (!this.required) return undefined;
    const user = this.trail.length ? `the property "${this.trail.at(-1)}"` : excerpt(text);
    throw new ContainerError({
      code: 'missing-property',
      summary: `The property "${key}" is not set, and ${user} needs it.${didYouMean(key, this.properties.keys())}`,
      fix: `set it, or give a default, as in \${${key}:value}.`,
    });
  }
}
