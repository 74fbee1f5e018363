// The desktop app's entry point. All that it imports is loaded before the window opens, so the host is not among it.
import { join } from 'node:path';
import { app } from 'electron';
import { ContainerError } from '../../container';
import { isUnderInspector } from '../../container/hosting';
import type { AppCommand } from '../cli/in-app/shared';
import { findCommandName, parseCommandLine, UsageError } from '../host/command-line-options';
import { openInspector } from '../host/inspecting';
import { defaultHome } from '../host/storage/home';
import { VERSION } from '../host/base/version';
import { readArguments } from './arguments';
import { DesktopApp } from './desktop-app';
import { prepareProfile } from './profile';
import { declareScheme } from './scheme';

function finish(message: string): void {
  console.log(message);
  app.exit(0);
}

function fail(error: unknown): void {
  console.error(error instanceof UsageError || error instanceof ContainerError ? error.message : error);
  app.exit(error instanceof UsageError ? 2 : 1);
}

function runCommand(command: AppCommand): void {
  app.dock?.hide();
  // An Electron that is not packaged takes --inspect for itself, and the command's thread needs the port.
  if (isUnderInspector()) (require('node:inspector') as typeof import('node:inspector')).close();
  // From the library's build: bundled here, the command line would share chunks with the window, and slow its start.
  const mainThread = require(join(__dirname, '../../dist/main-thread.js')) as typeof import('../cli/in-app/main-thread');
  app.exit(mainThread.runCommand(command));
}

async function launch(given: AppCommand): Promise<void> {
  // A desktop may pass a file's path, which is no mistyped command.
  if (/^[a-z]+$/.test(findCommandName(given.args) ?? '')) return runCommand(given);
  const { has, hostOptions, inspection } = parseCommandLine(given.args, { ignoreUnknown: true });
  if (has('version')) return finish(VERSION);
  if (has('help')) return runCommand({ ...given, args: ['--help'] });
  const home = hostOptions.home ?? defaultHome();
  app.setPath('userData', prepareProfile(home));
  if (!app.requestSingleInstanceLock()) return finish(`Another instance already uses ${home}. Its window is brought to the front.`);
  if (inspection) openInspector(inspection);
  declareScheme();
  await app.whenReady();
  await new DesktopApp({ ...hostOptions, home }).run();
}

launch(readArguments()).catch(fail);
