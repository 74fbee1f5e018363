// What a plugin's page and the window around it say to each other.
import type { Result } from '../../main/workbench/protocol';

/** The variables that every page gets on its root element. */
export type ThemeVariable =
  | '--bh-background'
  | '--bh-surface'
  | '--bh-hover'
  | '--bh-selected'
  | '--bh-border'
  | '--bh-text'
  | '--bh-muted'
  | '--bh-accent'
  | '--bh-on-accent'
  | '--bh-danger'
  | '--bh-radius'
  | '--bh-font'
  | '--bh-font-mono'
  | '--bh-font-size';

export interface Theme {
  readonly colorScheme: 'light' | 'dark';
  readonly variables: Readonly<Record<ThemeVariable, string>>;
}

export type StateRequest =
  | { readonly kind: 'read-state' }
  | { readonly kind: 'set-state'; readonly key: string; readonly json: string | undefined; readonly unsaved: boolean };

export type PageRequest =
  | StateRequest
  | { readonly kind: 'call'; readonly bean: string; readonly method: string; readonly args: readonly unknown[] }
  | { readonly kind: 'save'; readonly name: string; readonly content: string | Uint8Array | Blob };

/** The element that has the focus: by its id or else by its place among the page's fields, which is -1 for no field. */
export interface Caret {
  readonly id: string;
  readonly field: number;
  readonly selection: [start: number, end: number] | undefined;
}

export type FromPage =
  | (PageRequest & { readonly id: string })
  | { readonly kind: 'ready' }
  | { readonly kind: 'flushed'; readonly id: number; readonly caret: Caret | undefined }
  | { readonly kind: 'shortcut'; readonly key: string; readonly ctrlKey: boolean; readonly metaKey: boolean };

export type ToPage =
  | { readonly kind: 'answer'; readonly id: string; readonly result: Result<unknown> }
  | { readonly kind: 'theme'; readonly theme: Theme }
  | { readonly kind: 'broadcast'; readonly name: string; readonly payload: unknown }
  | { readonly kind: 'restyle' }
  | { readonly kind: 'caret'; readonly caret: Caret }
  | { readonly kind: 'flush'; readonly id: number };
