// The hidden folders of `staging.ts`. Every start looks at them, so this imports little.
import { existsSync, readdirSync, rmdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { discard } from '../../storage/disk';
import { leftFolders, newWorkFolder } from '../../storage/work-folder';

/** In a stage, it says that the stage waits for the next start. Hidden, since the plugins lie beside it. */
export const PENDING = '.pending.json';

export const stagesIn = (folder: string): string => join(folder, '.staged');
const isPending = (stage: string): boolean => existsSync(join(stage, PENDING));

export const newStage = (folder: string): string => newWorkFolder(stagesIn(folder), { keepLeft: true });

function removeIfEmpty(folder: string): void {
  try {
    rmdirSync(folder);
  } catch {
    // A stage is in it.
  }
}

export function discardStage(stage: string): void {
  discard(join(stage, PENDING));
  discard(stage);
  removeIfEmpty(dirname(stage));
}

export function pendingStages(folder: string): string[] {
  const parent = stagesIn(folder);
  return existsSync(parent) ? readdirSync(parent).map((name) => join(parent, name)).filter(isPending) : [];
}

/** Removes the stages of processes that have died, and gives the names of the plugins that were in them. */
export function clearLeftStages(folder: string): string[] {
  const names = leftFolders(stagesIn(folder)).filter((stage) => !isPending(stage)).flatMap((stage) => {
    const held = readdirSync(stage).filter((name) => !name.startsWith('.'));
    discard(stage);
    return held;
  });
  removeIfEmpty(stagesIn(folder));
  return names;
}
