import { ask } from './page';

/** JSON values that the window keeps for this view, through reloads of the page, its plugin and the window. */
export const pageState = {
  /** All values, by key. */
  async read(): Promise<Record<string, unknown>> {
    const entries = (await ask({ kind: 'read-state' })) as [key: string, json: string][];
    return Object.fromEntries(entries.map(([key, json]) => [key, JSON.parse(json)]));
  },

  /** `undefined` removes the key. A value marked `unsaved` also outlasts the window, and a browser asks before leaving it. */
  async set(key: string, value: unknown, options?: { readonly unsaved?: boolean }): Promise<void> {
    await ask({ kind: 'set-state', key, json: JSON.stringify(value), unsaved: options?.unsaved === true });
  },
};
