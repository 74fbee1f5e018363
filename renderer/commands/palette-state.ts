import { Store } from '../client/store';

/** What is typed in the palette, or undefined while it is closed. */
export const paletteQuery = new Store<string | undefined>(undefined);

export function openPalette(query = paletteQuery.value ?? ''): void {
  paletteQuery.set(query);
}

export function closePalette(): void {
  paletteQuery.set(undefined);
}
