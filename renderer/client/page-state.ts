// Keeps values for plugins' pages, which have no storage of their own. Nothing that a page sends is trusted.
import type { Result, ViewReport } from '../../main/workbench/protocol';
import type { StateRequest } from '../view/messages';
import type { HostConnection } from './host-connection';

const refusal = (code: string, message: string): Result<never> => ({ ok: false, error: { name: 'ViewError', code, message } });

/** Unsaved work goes in `localStorage`, to outlast the window. The rest is the window's own, in `sessionStorage`. */
export class PageState {
  /** The keys under which this window's pages have unsaved work. */
  private readonly unsaved = new Set<string>();

  constructor(private readonly host: HostConnection) {
    addEventListener('beforeunload', (event) => {
      // The next `serve` may have another port, and so other storage. Electron would refuse to reload, without asking.
      if (this.unsaved.size > 0 && host.about?.shell === 'browser') event.preventDefault();
    });
  }

  answer(view: ViewReport, request: StateRequest): Result<unknown> {
    // One port may serve several homes in turn.
    const prefix = `page ${JSON.stringify([this.host.report.value?.home, view.id])} `;
    try {
      if (request.kind === 'read-state') return { ok: true, value: this.read(prefix) };
      const { key, json, unsaved } = request;
      if (typeof key !== 'string' || !(typeof json === 'string' || json === undefined)) {
        return refusal('bad-request', 'pageState.set takes a string as its key, and a JSON value.');
      }
      this.write(prefix + key, json, unsaved);
      return { ok: true, value: undefined };
    } catch (error) {
      return refusal('cannot-keep', `The window's storage is full or turned off: ${(error as Error).message}`);
    }
  }

  private read(prefix: string): [key: string, json: string][] {
    return [sessionStorage, localStorage].flatMap((storage) => Object.keys(storage)
      .filter((key) => key.startsWith(prefix))
      .map((key): [string, string] => [key.slice(prefix.length), storage.getItem(key)!]));
  }

  private write(key: string, json: string | undefined, unsaved: boolean): void {
    // First, so that the user is also warned of work that the storage refuses.
    if (unsaved && json !== undefined) this.unsaved.add(key);
    else this.unsaved.delete(key);
    const [storage, other] = unsaved ? [localStorage, sessionStorage] : [sessionStorage, localStorage];
    if (json === undefined) storage.removeItem(key);
    else storage.setItem(key, json);
    other.removeItem(key);
  }
}
