import { join } from 'node:path';
import { packageRoot } from '../host/base/package-root';
import { findFile, notFound, respondWithFile, type WebResponse } from './web-files';

export const RENDERER_FOLDER = join(packageRoot(), 'out', 'renderer');

/** Where the window may reach, beyond its own files, as sources of a content security policy. */
export interface WindowReach {
  readonly frames: string;
  readonly socket?: string;
}

function policy({ frames, socket = "'none'" }: WindowReach): string {
  return [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "font-src 'self'",
    "img-src 'self' data:",
    `connect-src ${socket}`,
    // This is also what keeps a plugin's page from navigating its frame to the web.
    `frame-src ${frames}`,
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; ');
}

/** One of the built renderer's files. */
export function windowFile(urlPath: string, reach: WindowReach): WebResponse {
  const file = findFile(RENDERER_FOLDER, urlPath);
  return file ? respondWithFile(file, { 'content-security-policy': policy(reach) }) : notFound();
}
