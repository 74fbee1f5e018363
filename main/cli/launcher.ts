#!/usr/bin/env node
// The `beanhost` program. It is bundled apart, and loads the rest through V8's code cache: compiling that is half of a small start.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Home } from '../host/storage/home';
import { CachedModules } from './cached-modules';

const STARTING_COMMANDS = ['call', 'check', 'why', 'graph', 'serve'];
const IDLE_OPTIONS = ['--help', '-h', '--version', '-v', 'help'];

/** A guess is enough: nothing is written unless a host has used that folder. */
function homeIn(args: readonly string[]): string | undefined {
  const at = args.findLastIndex((arg) => arg === '--home' || arg.startsWith('--home='));
  return at < 0 ? undefined : args[at].slice('--home='.length) || args[at + 1];
}

const args = process.argv.slice(2);
const command = args.some((arg) => IDLE_OPTIONS.includes(arg)) ? undefined : args.find((arg) => STARTING_COMMANDS.includes(arg));
const cache = command && new Home(homeIn(args)).cache;
// One for each command, since V8 keeps only the functions that have run.
const modules = new CachedModules(__dirname, require, cache && join(cache, `host-${command}.code`));
if (cache) process.once('exit', (code) => code === 0 && existsSync(cache) && modules.store());
modules.require('./command-line.js');
