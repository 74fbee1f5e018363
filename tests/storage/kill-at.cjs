// Preloaded: kills the process just before its Nth change to the disk, where N is in KILL_AT.
const fs = require('node:fs');

let left = Number(process.env.KILL_AT);

function count(owner, name, isChange = () => true) {
  const original = owner[name];
  owner[name] = function counted(...args) {
    if (isChange(...args) && --left === 0) process.kill(process.pid, 'SIGKILL');
    return original.apply(this, args);
  };
}

count(fs, 'renameSync');
count(fs, 'mkdtempSync');
count(fs, 'writeFileSync');
count(fs, 'mkdirSync', (path) => !fs.existsSync(path));
for (const name of ['rmSync', 'rmdirSync', 'unlinkSync']) count(fs, name, fs.existsSync);
for (const name of ['mkdir', 'copyFile']) count(fs.promises, name);
