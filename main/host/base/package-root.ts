import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

function findRoot(folder: string): string {
  const parent = dirname(folder);
  return existsSync(join(folder, 'package.json')) || parent === folder ? folder : findRoot(parent);
}

/** The folder of the `beanhost` package, whether this runs from `dist/`, from `out/main/` or from source. */
export const packageRoot = (): string => findRoot(__dirname);

/** In a packaged app, the copy beside the asar: inside it file times are made up, and no cache would ever be current. */
export const bundledPluginsFolder = (): string => join(packageRoot().replace(/\.asar$/, '.asar.unpacked'), 'plugins');
