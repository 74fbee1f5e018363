/** The text that is being edited. The app provides it. */
export interface Draft {
  text: string;
}

/** Changes text. Plugins provide these. */
export interface Filter {
  apply(text: string): string;
}
