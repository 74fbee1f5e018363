// `beanhost/view`: what the page of a @View uses to talk to its plugin.
import { assertSendable } from './arguments';
import { ask, broadcastListeners, flushHooks } from './page';

export { pageState } from './page-state';
export { ViewError } from './view-error';

/** A bean as a page sees it: its methods, each giving a promise. Only those with `@Expose` answer. */
export type Remote<T> = {
  readonly [K in keyof T as T[K] extends (...args: never[]) => unknown ? K : never]: T[K] extends (...args: infer A) => infer R
    ? (...args: A) => Promise<Awaited<R>>
    : never;
};

/**
 * A bean of the page's own plugin, by its short name. Take `T` from an `import type`, which loads nothing.
 * A call that fails rejects with a `ViewError`.
 */
export function bean<T>(name: string): Remote<T> {
  return new Proxy({} as Remote<T>, {
    get(_, method) {
      // `then` stays undefined, or awaiting the bean itself would call it.
      if (typeof method !== 'string' || method === 'then') return undefined;
      return async (...args: unknown[]) => {
        assertSendable(args, 'arguments');
        return ask({ kind: 'call', bean: name, method, args });
      };
    },
  });
}

/** Hears the plugin's `@Broadcast` events of one name, as copies of their fields. Returns a function that stops it. */
export function onBroadcast<T = unknown>(name: string, listener: (event: T) => void): () => void {
  const filter = (heard: string, payload: unknown): void => {
    if (heard === name) listener(payload as T);
  };
  broadcastListeners.add(filter);
  return () => void broadcastListeners.delete(filter);
}

/**
 * Runs `save` before the page or the window reloads or closes, before any plugin changes, and when the page loses the focus.
 * Its promise is waited for, for up to two seconds. Returns a function that takes the hook away.
 */
export function onFlush(save: () => unknown): () => void {
  flushHooks.add(save);
  return () => void flushHooks.delete(save);
}

/** Offers a file to the user: a save dialog in the app, a download in a browser. `name` is the suggested file name. */
export async function saveFile(name: string, content: string | Uint8Array | Blob): Promise<void> {
  await ask({ kind: 'save', name, content });
}
