// A process that writes to every store of a home, and prints each count once it has been acknowledged.
// Usage: node writer.js HOME NAME TIMES
import { writeSync } from 'node:fs';
import { Home } from '../../main/host/storage/home';
import { LogFile } from '../../main/host/storage/log-file';
import { SettingsFile } from '../../main/host/storage/settings-file';
import { StateFile } from '../../main/host/storage/state-file';
import { ValuesFile } from '../../main/host/storage/values-file';

const [path, name, times] = process.argv.slice(2);
const home = new Home(path);
const fail = (problem: unknown): never => {
  console.error(problem);
  process.exit(1);
};
const settings = new SettingsFile(home.settingsFile, fail);
const state = new StateFile(home.stateFile, fail);
const values = new ValuesFile(home.data, fail);
const log = new LogFile(home.logs);

for (let count = 1; count <= Number(times); count++) {
  settings.set(`${name}.${count}`, count);
  state.setEnabled(`${name}.${count}`, false);
  values.update<number>('total', (total = 0) => total + 1);
  log.write('info', name, 'x'.repeat(20_000));
  writeSync(1, `${count}\n`);
}
