import { accessSync, constants, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, relative } from 'node:path';
import { defaultHome } from '../host/storage/home';

/** The folder for Chromium's own files. Only one instance can use it, so each home has one of its own. */
export function prepareProfile(home: string): string {
  const profile = relative(home, defaultHome()) === '' ? dirname(home) : join(home, 'chromium');
  try {
    mkdirSync(profile, { recursive: true });
    accessSync(profile, constants.W_OK);
    return profile;
  } catch {
    // Chromium would take a profile that it can't lock for one in use, and quit. The window must open, to say what is wrong.
    const temporary = mkdtempSync(join(tmpdir(), 'beanhost-profile-'));
    process.once('exit', () => rmSync(temporary, { recursive: true, force: true }));
    return temporary;
  }
}
