import { extname } from 'node:path';
import { readDefinitionFile } from '../base/text/definition-file';
import { parseJson } from '../base/text/json';
import { parseXml } from '../base/text/xml-document';
import { badFile } from './bad-property-file';
import { parseProperties } from './properties-format';
import { readYaml } from './yaml-format';

const MAX_DEPTH = 64;
const MAX_VALUES = 100_000;
const JSON_STRING_COMMENT_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|\/\/.*|\/\*[^]*?\*\/|(-?\d+(?:\.\d+)?(?:[eE][+-]?\d+)?)/g;

/** `{ a: { b: [1] } }` gives `a.b[0]`, and `a.b` for the whole list. */
function flatten(document: unknown, file: string, forNull: '' | null): Map<string, unknown> {
  if (typeof document !== 'object' || document === null || Array.isArray(document)) {
    throw badFile(file, 1, 'A property file must hold keys and values, not a list or a lone value.', 'put what it holds under a key.');
  }
  const properties = new Map<string, unknown>();
  let count = 0;
  const add = (key: string, value: unknown, depth: number): void => {
    if (depth > MAX_DEPTH || ++count > MAX_VALUES) {
      const summary = `The file has more than ${MAX_VALUES.toLocaleString('en')} values or ${MAX_DEPTH} levels.`;
      throw badFile(file, 1, summary, 'make it smaller, and see that no alias holds itself.');
    }
    if (Array.isArray(value)) {
      properties.set(key, value);
      value.forEach((item, index) => add(`${key}[${index}]`, item, depth + 1));
    } else if (typeof value === 'object' && value !== null) {
      for (const [name, item] of Object.entries(value)) add(depth === 0 ? name : `${key}.${name}`, item, depth + 1);
    } else {
      properties.set(key, value ?? forNull);
    }
  };
  add('', document, 0);
  return properties;
}

// Numbers stay as written: as a number, 1.10 would become 1.1 and a long id would be rounded.
function readJson(text: string, file: string): unknown {
  parseJson(text, file);
  return parseJson(text.replace(JSON_STRING_COMMENT_OR_NUMBER, (token, number?: string) => (number ? `"${number}"` : token)), file);
}

function readXml(text: string, file: string): Map<string, unknown> {
  const root = parseXml(text, file);
  if (root.name !== 'properties') {
    root.fail(`A property file starts with <properties>, not <${root.name}>.`, 'use @ImportResource for beans.');
  }
  root.allow([], ['comment', 'entry']);
  return new Map(root.childrenNamed('entry').map((entry) => [entry.required('key'), entry.text]));
}

/** The properties of a `.properties`, JSON, YAML or XML file. A YAML document for certain profiles counts if they are accepted. */
export function readPropertyFile(
  file: string, acceptsProfiles: (expressions: string[]) => boolean = () => false, forNull: '' | null = '',
): Map<string, unknown> {
  const text = readDefinitionFile(file, 'property file');
  switch (extname(file).toLowerCase()) {
    case '.json':
    case '.jsonc':
      return flatten(readJson(text, file), file, forNull);
    case '.yaml':
    case '.yml':
      return new Map(readYaml(text, file).flatMap((document) => {
        const properties = flatten(document, file, forNull);
        const key = ['beanhost.config.activate.on-profile', 'spring.config.activate.on-profile'].find((each) => properties.has(each));
        return key === undefined || acceptsProfiles(String(properties.get(key) ?? '').split(',')) ? [...properties] : [];
      }));
    case '.xml':
      return readXml(text, file);
    default:
      return parseProperties(text, file);
  }
}
