import { protocol } from 'electron';
import { notFound, type WebResponse } from '../workbench/web-files';
import { windowFile } from '../workbench/window-files';
import type { Workbench } from '../workbench/workbench';
import { SCHEME, VIEW_ROOT, WINDOW_ROOT } from './channels';

/** Must be called before the app is ready. */
export function declareScheme(): void {
  protocol.registerSchemesAsPrivileged([
    { scheme: SCHEME, privileges: { standard: true, secure: true, supportFetchAPI: true, corsEnabled: true } },
  ]);
}

async function route(address: string, workbench: Workbench | undefined): Promise<WebResponse> {
  const [url] = address.split(/[?#]/);
  if (url.startsWith(VIEW_ROOT)) return workbench?.pages.respond(url.slice(VIEW_ROOT.length)) ?? notFound();
  if (!url.startsWith(WINDOW_ROOT)) return notFound();
  const file = url.slice(WINDOW_ROOT.length);
  // On a reload the old page lives until this answer arrives, which gives its views the time to save.
  if (file === '') await workbench?.connections.flush();
  return windowFile(file || 'index.html', { frames: VIEW_ROOT });
}

/** Serves the window's own files at once, and plugins' pages as soon as there is a workbench. */
export function serveScheme(currentWorkbench: () => Workbench | undefined): void {
  protocol.handle(SCHEME, async ({ url }) => {
    const { status, headers, body } = await route(url, currentWorkbench());
    return new Response(body as BodyInit, { status, headers });
  });
}
