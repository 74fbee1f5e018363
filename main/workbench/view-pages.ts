import { ContainerError } from '../../container';
import type { PluginHost } from '../host/plugin-host';
import { toWireError } from './crossing';
import type { HostEvent, ViewReport } from './protocol';
import { viewFile } from './view-files';
import { respond, type WebResponse } from './web-files';

/** Where a page whose script did not load asks why. */
const PROBLEM_PATH = '.beanhost/problem';

/** What keeps a page in: no origin of its own even outside its frame, and no address but those of its own files. */
function confinement(base: string): WebResponse['headers'] {
  const policy = [
    'sandbox allow-scripts allow-forms',
    `default-src ${base} data: blob:`,
    `script-src ${base} 'unsafe-inline' 'wasm-unsafe-eval'`,
    `style-src ${base} 'unsafe-inline'`,
    "frame-src 'none'",
    "object-src 'none'",
    "base-uri 'none'",
    "form-action 'none'",
  ];
  // With no origin, a page's requests for its own modules count as cross-origin.
  return { 'content-security-policy': policy.join('; '), 'access-control-allow-origin': '*', 'x-dns-prefetch-control': 'off' };
}

interface Page {
  readonly viewId: string;
  /** Why the latest file could not be served. */
  problem?: string;
}

/** Serves plugins' pages, each under a random key that opens its plugin's folder and nothing else. */
export class ViewPages {
  private readonly keys = new Map<string, string>();
  private readonly pages = new Map<string, Page>();
  private views: readonly ViewReport[] = [];
  private stale = true;
  private refreshing = false;

  /** `root` is the address below which the keys are, with a closing slash. */
  constructor(private readonly host: PluginHost, private readonly root: string) {}

  /** Takes every event of the host, to know when its views may have changed. */
  follow({ type }: HostEvent): void {
    if (type === 'context.refreshing' || type === 'context.refreshed') this.refreshing = type === 'context.refreshing';
    if (type === 'context.refreshed' || type === 'plugin.failed') this.stale = true;
  }

  view(viewId: string): ViewReport {
    const view = this.find(viewId);
    if (view) return view;
    throw new ContainerError({ code: 'no-such-view', summary: `There is no view "${viewId}".`, fix: 'check that its plugin is active.' });
  }

  url(viewId: string): string {
    const { page } = this.view(viewId);
    let key = this.keys.get(viewId);
    if (!key) {
      key = (require('node:crypto') as typeof import('node:crypto')).randomBytes(16).toString('hex');
      this.keys.set(viewId, key);
      this.pages.set(key, { viewId });
    }
    return `${this.root}${key}/${page.split('/').map(encodeURIComponent).join('/')}`;
  }

  /** `urlPath` follows the root. Undefined unless it starts with the key of a view that exists. */
  respond(urlPath: string): WebResponse | undefined {
    const [key, ...rest] = urlPath.split('/');
    const page = this.pages.get(key);
    const view = page && this.find(page.viewId);
    if (!page || !view) return undefined;
    const base = `${this.root}${key}/`;
    const response = this.respondFor(page, view.directory, base, rest.join('/'));
    return { ...response, headers: { ...response.headers, ...confinement(base) } };
  }

  private respondFor(page: Page, folder: string, base: string, urlPath: string): WebResponse {
    if (urlPath === PROBLEM_PATH) {
      const { problem = '' } = page;
      page.problem = undefined;
      return respond(200, '.txt', problem);
    }
    try {
      const response = viewFile(folder, base, urlPath);
      if (response) return response;
      page.problem = `The page asks for "${urlPath}", which is not a file of its plugin.`;
      return respond(404, '.txt', page.problem);
    } catch (error) {
      page.problem = toWireError(error).message;
      return respond(500, '.txt', page.problem);
    }
  }

  private find(viewId: string): ViewReport | undefined {
    if (this.stale) {
      // A report is costly with many beans, and a page may call at every keystroke.
      const { status, views } = this.host.report();
      // During a change or a restart, open pages keep the views that they had.
      this.stale = status !== 'running' || this.refreshing;
      this.views = this.stale ? [...views, ...this.views.filter(({ id }) => !views.some((view) => view.id === id))] : views;
    }
    return this.views.find(({ id }) => id === viewId);
  }
}
