import { join, posix, resolve, win32 } from 'node:path';

/** `home/` inside the folder that Electron calls `userData`, worked out without Electron so that the command line agrees. */
export function defaultHome(platform: NodeJS.Platform = process.platform, env: NodeJS.ProcessEnv = process.env): string {
  const user = (): string => (require('node:os') as typeof import('node:os')).homedir();
  if (platform === 'win32') return win32.join(env.APPDATA || win32.join(user(), 'AppData', 'Roaming'), 'beanhost', 'home');
  if (platform === 'darwin') return posix.join(env.HOME || user(), 'Library', 'Application Support', 'beanhost', 'home');
  return posix.join(env.XDG_CONFIG_HOME || posix.join(env.HOME || user(), '.config'), 'beanhost', 'home');
}

/** Where things lie in a home folder. Each is created by whatever first writes to it. */
export class Home {
  readonly path: string;
  readonly plugins: string;
  readonly settingsFile: string;
  readonly stateFile: string;
  readonly data: string;
  readonly cache: string;
  readonly logs: string;
  readonly trash: string;
  readonly backups: string;

  constructor(path: string = defaultHome()) {
    this.path = resolve(path);
    this.plugins = join(this.path, 'plugins');
    this.settingsFile = join(this.path, 'settings.json');
    this.stateFile = join(this.path, 'state.json');
    this.data = join(this.path, 'data');
    this.cache = join(this.path, 'cache');
    this.logs = join(this.path, 'logs');
    this.trash = join(this.path, 'trash');
    this.backups = join(this.path, 'backups');
  }

  /** The folders that never hold a plugin, even when the home lies in a plugins folder or is one. */
  get withoutPlugins(): string[] {
    return [this.path, this.plugins, this.data, this.cache, this.logs, this.trash, this.backups];
  }
}
