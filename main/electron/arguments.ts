import type { AppCommand } from '../cli/in-app/shared';

/** The switches that people and launchers give to Chromium. To a command, any other that it does not know is a mistake. */
const CHROMIUM_SWITCH = new RegExp(`^--(?:${[
  '(?:disable|enable|force|log|ozone|proxy|remote-debugging|use)-[\\w-]+',
  'no-(?:sandbox|zygote|proxy-server)|ignore-(?:certificate-errors|gpu-blocklist)',
  'gtk-version|headless|in-process-gpu|js-flags|lang|password-store|user-data-dir|v|vmodule',
].join('|')})(?:=|$)`);

/** Where Chromium's sandbox can't start, as for root, the app does not get as far as its script without this. */
const NO_SANDBOX = '--no-sandbox';

/** Tells beanhost's arguments from Electron's. They come from `process.argv`, since `app.commandLine` puts values in lower case. */
export function readArguments(): AppCommand {
  const given = process.argv.slice(1);
  // Unless the app is packaged, it is given its own folder.
  const folderAt = process.defaultApp ? given.findIndex((arg) => !arg.startsWith('-')) : -1;
  const args = given.filter((arg, index) => index !== folderAt && !CHROMIUM_SWITCH.test(arg));
  return {
    args: args[0] === '--' ? args.slice(1) : args,
    // On Windows, Electron quits if an argument follows one like `notes:store` or `npm:name`, unless `--` comes first.
    ownArgs: [...given.filter((arg, index) => index === folderAt || arg === NO_SANDBOX), '--'],
  };
}
