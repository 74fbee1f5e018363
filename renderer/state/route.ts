import { Store } from '../client/store';
import { useStore } from './use-store';

export type Params = Readonly<Record<string, string | undefined>>;

/** The screen with its selection and filters. It is kept in the address, so it survives a reload and Back works. */
export interface Route {
  readonly screen: string;
  readonly params: Params;
}

// Browsers ignore a page that rewrites its address as fast as a held key repeats.
const WRITE_EVERY_MS = 100;

function readAddress(): Route {
  const [, screen, query] = /^#\/(\w+)(?:\?(.*))?$/.exec(location.hash) ?? [];
  return { screen: screen ?? 'plugins', params: Object.fromEntries(new URLSearchParams(query)) };
}

export const route = new Store(readAddress());
let writeTimer: ReturnType<typeof setTimeout> | undefined;

addEventListener('hashchange', () => route.set(readAddress()));

export function hrefOf(screen: string, params: Params = {}): string {
  const query = new URLSearchParams(
    Object.entries(params).filter((entry): entry is [string, string] => Boolean(entry[1])),
  ).toString();
  return `#/${screen}${query && `?${query}`}`;
}

export function navigate(screen: string, params: Params = {}): void {
  location.hash = hrefOf(screen, params);
  route.set(readAddress());
}

function writeAddress(): void {
  if (writeTimer !== undefined) return;
  const written = route.value;
  history.replaceState(null, '', hrefOf(written.screen, written.params));
  writeTimer = setTimeout(() => {
    writeTimer = undefined;
    if (route.value !== written) writeAddress();
  }, WRITE_EVERY_MS);
}

/** State of the current screen that lives in the address. The empty string stands for none. */
export function useParam(name: string): [string, (value: string) => void] {
  const set = (value: string): void => {
    route.set({ screen: route.value.screen, params: { ...route.value.params, [name]: value } });
    writeAddress();
  };
  return [useStore(route).params[name] ?? '', set];
}
