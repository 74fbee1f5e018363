// The desktop app's entry point. All that it imports is loaded before the window opens, so the host is not among it.
import { app } from 'electron';
import { parseCommandLine, SHARED_OPTIONS, UsageError, type CommandLine } from '../host/command-line-options';
import { defaultHome } from '../host/storage/home';
import { VERSION } from '../host/base/version';
import { DesktopApp } from './desktop-app';
import { prepareProfile } from './profile';
import { declareScheme } from './scheme';

function help(): string {
  const options = Object.entries(SHARED_OPTIONS)
    .map(([name, { value = '', description }]) => `  ${`--${name} ${value}`.padEnd(18)}${description}`);
  return ['Usage: beanhost [options]', '', 'Options:', ...options].join('\n');
}

function finish(message: string): void {
  console.log(message);
  app.exit(0);
}

function fail(error: unknown): void {
  console.error(error instanceof UsageError ? error.message : error);
  app.exit(error instanceof UsageError ? 2 : 1);
}

/** The installed app is on the PATH under the command line's name, so people will try its commands on it. */
function refuseCommands(positionals: readonly string[]): void {
  // Unless the app is packaged, the first is its own folder.
  const [word = ''] = positionals.slice(process.defaultApp ? 1 : 0);
  if (!/^[a-z]+$/.test(word)) return;
  throw new UsageError(`The desktop app has no command "${word}". Commands come with the npm package "beanhost".`);
}

async function launch({ has, hostOptions, positionals }: CommandLine): Promise<void> {
  refuseCommands(positionals);
  if (has('version')) return finish(VERSION);
  if (has('help')) return finish(help());
  const home = hostOptions.home ?? defaultHome();
  app.setPath('userData', prepareProfile(home));
  if (!app.requestSingleInstanceLock()) return finish(`Another instance already uses ${home}. Its window is brought to the front.`);
  declareScheme();
  await app.whenReady();
  await new DesktopApp({ ...hostOptions, home }).run();
}

try {
  // Not `app.commandLine`, which puts values in lower case. Chromium's switches and the app's own folder are passed over.
  launch(parseCommandLine(process.argv.slice(1), { ignoreUnknown: true })).catch(fail);
} catch (error) {
  fail(error);
}
