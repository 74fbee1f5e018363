import type { Alias, Document, Node } from 'yaml';
import { ContainerError } from '../base/errors/errors';
import { lineAt } from '../base/text/lines';
import { badFile } from './bad-property-file';

const MAX_ALIASES = 1000;

type Yaml = typeof import('yaml');
type Refuse = (node: Node, reason: string) => never;

/** The library searches the whole document for each alias. Here it is shown only the anchor. */
function pointAt(alias: Alias, anchored: NonNullable<ReturnType<Alias['resolve']>>): void {
  const { resolve } = alias;
  alias.resolve = (document, context) => {
    if (!context) return anchored;
    context.aliasResolveCache = [anchored];
    return resolve.call(alias, document, context);
  };
}

/** Checks keys and aliases in one pass, which the library would do in a time that grows with the square of their number. */
function prepare(yaml: Yaml, document: Document, refuse: Refuse): void {
  const anchors = new Map<string, Parameters<typeof pointAt>[1]>();
  yaml.visit(document, {
    Alias(_, node) {
      pointAt(node, anchors.get(node.source) ?? refuse(node, `no anchor is named "${node.source}"`));
    },
    Value(_, node) {
      if (node.anchor) anchors.set(node.anchor, node);
      // Numbers stay as written: as a number, 1.10 would become 1.1 and a long id would be rounded.
      if (yaml.isScalar(node) && (typeof node.value === 'number' || node.value instanceof Date)) node.value = node.source;
      if (!yaml.isMap(node)) return;
      const keys = new Set<unknown>();
      for (const { key } of node.items) {
        if (yaml.isScalar(key) && keys.size === keys.add(key.value).size) refuse(key, 'Map keys must be unique');
      }
    },
  });
}

/** The data of each document. */
export function readYaml(source: string, file: string): unknown[] {
  const yaml = require('yaml') as Yaml;
  // To YAML a lone carriage return ends a line, and to the library it does not.
  const text = source.replace(/\r(?!\n)/g, '\n');
  const invalid = (offset: number, reason: string): never => {
    throw badFile(file, lineAt(text, offset), `The file is not valid YAML: ${reason}.`, 'correct the YAML at that line.');
  };
  return yaml.parseAllDocuments(text, { merge: true, uniqueKeys: false, prettyErrors: false, logLevel: 'error' }).map((document) => {
    const [error] = document.errors;
    if (error) invalid(error.pos[0], error.message);
    try {
      prepare(yaml, document, (node, reason) => invalid(node.range?.[0] ?? 0, reason));
      return document.toJS({ maxAliasCount: MAX_ALIASES }) ?? {};
    } catch (cause) {
      if (cause instanceof ContainerError) throw cause;
      if (!(cause instanceof ReferenceError)) invalid(document.range[0], (cause as Error).message);
      const summary = `The file's aliases expand more than ${MAX_ALIASES} times.`;
      throw badFile(file, lineAt(text, document.range[0]), summary, 'use fewer aliases.');
    }
  });
}
