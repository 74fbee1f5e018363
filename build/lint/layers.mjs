// The lint rule that keeps imports pointing one way.
import { dirname, relative, resolve, sep } from 'node:path';
import { root } from '../project.mjs';

const PROTOCOL = ['main/workbench/protocol', 'main/host/report', 'main/host/install-report'];
const BELOW_SHELLS = ['container', 'main/host', 'main/workbench'];

/** What each folder may import besides itself: `code` in any way, `types` with `import type` only. */
const LAYERS = {
  container: { code: [] },
  'main/host': { code: ['container'] },
  'main/workbench': { code: ['container', 'main/host'] },
  'main/server': { code: BELOW_SHELLS },
  'main/electron': { code: [...BELOW_SHELLS, 'electron'], types: ['main/cli/in-app'] },
  'main/cli': { code: [...BELOW_SHELLS, 'main/server'] },
  // Before `renderer`, since the first match counts. It must stay usable without the window, and in any framework.
  'renderer/client': { code: ['renderer/view/messages'], types: PROTOCOL },
  renderer: { code: [], types: PROTOCOL },
};

/** Inside these, a folder runs code only from the folders before it. Files at their top may use every folder, and no folder them. */
const INNER_LAYERS = {
  container: ['base', 'owners', 'metadata', 'source', 'environment', 'definitions', 'lookup', 'creation', 'features', 'context'],
  'main/host': ['base', 'plugin-api', 'storage', 'plugins', 'supervision', 'contributions', 'run', 'reporting', 'testing'],
};
/** The test kit is a user of the host, as any application is. */
const INNER_EXCEPTIONS = { 'main/host/testing': 'main/host/plugin-host' };
const CONTAINER_DOORS = ['container', 'container/index', 'container/hosting'];

const ENTRY_POINTS = {
  beanhost: 'container',
  'beanhost/plugin': 'main/host/plugin-api',
  'beanhost/view': 'renderer/view',
  'beanhost/host': 'main/host',
  'beanhost/testing': 'main/host/testing',
  'beanhost/electron': 'main/electron',
};

const isWithin = (path, folder) => path === folder || path.startsWith(`${folder}/`);
const projectPath = (file) => relative(root, file).replaceAll(sep, '/');

function findInnerBreach(layer, from, imported) {
  const folders = INNER_LAYERS[layer];
  const [own, ...below] = from.slice(layer.length + 1).split('/');
  if (!folders || below.length === 0) return undefined;
  if (!folders.includes(own)) return `${layer}/${own} is not one of the layers of ${layer}: ${folders.join(', ')}.`;
  const allowed = folders.slice(0, folders.indexOf(own) + 1);
  if (INNER_EXCEPTIONS[`${layer}/${own}`] === imported) return undefined;
  if (allowed.some((folder) => isWithin(imported, `${layer}/${folder}`))) return undefined;
  return `${layer}/${own} may not run code from ${imported}, only use its types. It may run: ${allowed.join(', ')}.`;
}

/** Says what is wrong with an import in `file`, or gives undefined. */
function findBreach(file, specifier, typesOnly) {
  const from = projectPath(file);
  const isRelative = specifier.startsWith('.');
  const target = isRelative ? projectPath(resolve(dirname(file), specifier)).replace(/\.[jt]sx?$/, '') : ENTRY_POINTS[specifier];

  const userCode = /^(plugins|examples)\/[^/]+/.exec(from)?.[0];
  if (userCode) {
    const reachesIn = isRelative ? !isWithin(target, userCode) : specifier.startsWith('beanhost/') && !target;
    return reachesIn ? `${userCode} may import only its own files, packages and beanhost's public entry points.` : undefined;
  }

  const layer = Object.keys(LAYERS).find((folder) => isWithin(from, folder));
  if (!layer) return undefined;
  if (isWithin(layer, 'renderer') && specifier.startsWith('node:')) return 'renderer runs in a browser, which has no Node modules.';
  if (layer === 'renderer/client' && isWithin(specifier, 'preact')) return 'renderer/client may not depend on a framework.';
  const imported = target ?? (isWithin(specifier, 'electron') ? 'electron' : undefined);
  if (imported === undefined || imported === 'package.json') return undefined;

  const { code, types = [] } = LAYERS[layer];
  if (isWithin(imported, layer)) return typesOnly ? undefined : findInnerBreach(layer, from, imported);
  if (code.includes('container') && isWithin(imported, 'container') && !CONTAINER_DOORS.includes(imported)) {
    return `${layer} may not import ${imported}. It reaches the container through container/index and container/hosting.`;
  }
  if ([...code, ...(typesOnly ? types : [])].some((folder) => isWithin(imported, folder))) return undefined;
  const allowed = [layer, ...code, ...types.map((path) => `the types of ${path}`)];
  return `${layer} may not import ${imported}. It may import: ${allowed.join(', ')}.`;
}

function createRule(context) {
  function check(source, typesOnly) {
    const message = typeof source?.value === 'string' && findBreach(context.filename, source.value, typesOnly);
    if (message) context.report({ node: source, message });
  }
  const checkDeclaration = (node) => check(node.source, (node.importKind ?? node.exportKind) === 'type');
  return {
    ImportDeclaration: checkDeclaration,
    ExportNamedDeclaration: checkDeclaration,
    ExportAllDeclaration: checkDeclaration,
    ImportExpression: (node) => check(node.source, false),
    TSImportType: (node) => check(node.source, true),
    CallExpression: (node) => node.callee.name === 'require' && check(node.arguments[0], false),
  };
}

export default { meta: { name: 'beanhost' }, rules: { layers: { create: createRule } } };
