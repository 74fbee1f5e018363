// Runs the app or script named on the command line, as the official binary does. The test-only Electron has no such launcher.
const { existsSync } = require('node:fs');
const Module = require('node:module');
const { dirname, join, resolve } = require('node:path');
const { app } = require('electron');

const target = resolve(process.argv.slice(1).find((argument) => !argument.startsWith('-')) ?? '.');
const manifestFile = join(target, 'package.json');
Object.defineProperty(process, 'defaultApp', { value: true, enumerable: true });

try {
  if (existsSync(manifestFile)) {
    const { name, productName, version } = require(manifestFile);
    if (productName ?? name) app.setName(productName ?? name);
    if (version) app.setVersion(version);
  }
  app.setAppPath(existsSync(manifestFile) ? target : dirname(target));
  Module._load(target, module, true);
} catch (error) {
  // Electron would show a dialog, and the test would wait for a click.
  console.error(error);
  app.exit(1);
}
