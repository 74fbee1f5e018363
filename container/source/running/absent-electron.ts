import { ContainerError } from '../../base/errors/errors';
import { positionInStack } from '../../base/errors/thrown';

/** The `electron` package downloads Electron when plain Node requires it, so it never is. */
export function absentElectron(): object {
  return new Proxy({}, {
    get(_target, name): unknown {
      if (typeof name === 'symbol' || name === '__esModule' || name === 'then') return name === '__esModule' || undefined;
      throw new ContainerError({
        code: 'no-electron',
        summary: `"${name}" of Electron was used outside the desktop app.`,
        position: positionInStack(new Error().stack),
        fix: 'use it only if process.versions.electron is set.',
      });
    },
  });
}
