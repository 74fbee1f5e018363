import { spawnSync } from 'node:child_process';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root, toolScript } from '../../build/project.mjs';
import { scratch } from '../support/scratch';

const breaches = {
  'container/a/to-host.ts': "export * from '../../main/host/report';",
  'container/lookup/to-later.ts': "export * from '../creation/creator';",
  'container/lookup/to-door.ts': "export * from '../api';",
  'container/unlisted/folder.ts': "export * from '../base/paths';",
  'main/host/storage/to-later.ts': "export const run = import('../run/roster');",
  'main/host/past-the-doors.ts': "export type { Entry } from '../../container/definitions/entry';",
  'container/to-entry-point.ts': "export { Command } from 'beanhost/plugin';",
  'container/to-electron.ts': "export const electron = require('electron');",
  'main/host/to-workbench.ts': "export type { Transport } from '../workbench/protocol';",
  'main/host/to-electron.ts': "export type App = import('electron/main').App;",
  'main/workbench/to-server.ts': "export const server = import('../server');",
  'main/server/to-renderer.ts': "export * from '../../renderer/client/transport';",
  'renderer/protocol-value.ts': "export { CHANNEL } from '../main/workbench/protocol';",
  'renderer/host-type.ts': "export type { PluginHost } from '../main/host';",
  'renderer/client/to-window.ts': "export * from '../state/host';",
  'renderer/client/to-page.ts': "export * from '../view/page';",
  'renderer/client/to-framework.ts': "export { useState } from 'preact/hooks';",
  'renderer/client/to-node.ts': "export { join } from 'node:path';",
  'renderer/to-node.ts': "export { join } from 'node:path';",
  'plugins/a/src/to-container.ts': "export * from '../../../container/api';",
  'plugins/a/src/to-sibling.ts': "export * from '../../ab/src';",
  'plugins/a/src/to-dist.ts': "export * from 'beanhost/dist/index.js';",
};

const allowed = {
  'container/lookup/earlier.ts': "export * from '../base/errors/errors';",
  'container/lookup/later-type.ts': "export type { Creation } from '../creation/creation';",
  'container/door.ts': "export * from './context/events';",
  'main/host/run/earlier.ts': "export * from '../storage/home';",
  'main/host/down.ts': "export * from '../../container/hosting';",
  'main/electron/down.ts': "export { app } from 'electron';\nexport * from '../workbench';",
  'renderer/client/shared.ts': "export * from '../view/messages';\nexport * from './store';",
  'renderer/state/to-client.ts': "export * from '../client/client';",
  'renderer/protocol-type.ts': "export type { Transport } from '../main/workbench/protocol';",
  'plugins/a/src/public.ts': "export * from 'beanhost/plugin';\nexport * from 'sql-mapper';\nexport * from '../view/own';",
};

test('the linter reports every import that goes against the layers, and no other', () => {
  const project = scratch({ ...breaches, ...allowed });
  for (const path of ['.oxlintrc.json', 'package.json', 'build/project.mjs', 'build/lint']) {
    cpSync(join(root, path), join(project, path), { recursive: true });
  }
  const { status, stdout } = spawnSync(process.execPath, [toolScript('oxlint'), '--format=json'], { cwd: project, encoding: 'utf8' });
  const findings: { code: string; filename: string; message: string }[] = JSON.parse(stdout).diagnostics;
  const reported = new Map(findings.filter(({ code }) => code === 'beanhost(layers)').map((found) => [found.filename, found.message]));

  expect(status).toBe(1);
  expect([...reported.keys()].sort()).toEqual(Object.keys(breaches).sort());
  expect(reported.get('main/host/to-workbench.ts')).toBe(
    'main/host may not import main/workbench/protocol. It may import: main/host, container.',
  );
});
