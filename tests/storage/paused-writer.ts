// A process that stops itself once in the middle of a write, as Ctrl+Z or a debugger would. It exits with 3 if it is told `locked`.
// Usage: node paused-writer.js FOLDER callback|rename-N|file-claim
import fs from 'node:fs';
import { join } from 'node:path';
import { tryLock } from '../../main/host/storage/lock';
import { ValuesFile } from '../../main/host/storage/values-file';

const [folder, step] = process.argv.slice(2);
let hasPaused = false;

function reach(reached: string): void {
  if (reached !== step || hasPaused) return;
  hasPaused = true;
  fs.writeSync(1, 'pausing\n');
  process.kill(process.pid, 'SIGSTOP');
}

const { renameSync } = fs;
let renames = 0;
fs.renameSync = (from, to) => {
  // One that is bound to fail, from one disk to another, does not count.
  if (fs.statSync(from).dev === fs.statSync(join(String(to), '..')).dev) reach(`rename-${++renames}`);
  renameSync(from, to);
};

const release = tryLock(join(folder, '.values.json.lock'), 0)!;
reach('file-claim');
release();

const fail = (problem: unknown): never => {
  console.error(problem);
  process.exit(1);
};
try {
  new ValuesFile(folder, fail).update<string[]>('names', (names = []) => {
    if (hasPaused && step !== 'file-claim') fail('The callback ran again.');
    reach('callback');
    return [...names, 'paused'];
  });
} catch (thrown) {
  if ((thrown as { code?: string }).code !== 'locked') throw thrown;
  process.exitCode = 3;
}
