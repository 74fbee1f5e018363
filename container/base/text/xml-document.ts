import { ContainerError } from '../errors/errors';
import { didYouMean } from '../errors/near-matches';
import type { SourcePosition } from '../errors/problem';
import { excerpt } from './excerpt';
import { lineAt } from './lines';

const MAX_DEPTH = 100;
const ENTITIES = new Map([['lt', '<'], ['gt', '>'], ['amp', '&'], ['quot', '"'], ['apos', "'"]]);

/** A node in fast-xml-parser's ordered output: its name is the key of its children, and `:@` has its attributes. */
type ParsedNode = Record<string | symbol, unknown>;

function badXml(position: SourcePosition, summary: string, fix: string): ContainerError {
  return new ContainerError({ code: 'bad-xml', summary, position, fix });
}

/** An element that knows its line, and so can report its own faults. */
export class XmlElement {
  readonly attributes = new Map<string, string>();
  readonly children: XmlElement[] = [];
  text = '';

  constructor(readonly name: string, readonly position: SourcePosition) {}

  fail(summary: string, fix: string): never {
    throw badXml(this.position, summary, fix);
  }

  required(attribute: string): string {
    return this.attributes.get(attribute) || this.fail(`<${this.name}> has no "${attribute}".`, `add ${attribute}="...".`);
  }

  childrenNamed(name: string): XmlElement[] {
    return this.children.filter((child) => child.name === name);
  }

  /** Refuses all other attributes and child elements, so that nothing in a file is silently without effect. */
  allow(attributes: readonly string[], children: readonly string[], { text = false } = {}): void {
    for (const name of this.attributes.keys()) {
      if (attributes.includes(name)) continue;
      const fix = attributes.length ? `remove it, or use one of: ${attributes.join(', ')}.` : 'remove it.';
      this.fail(`<${this.name}> has no attribute "${name}".${didYouMean(name, attributes)}`, fix);
    }
    for (const child of this.children) {
      if (children.includes(child.name)) continue;
      const fix = children.length ? `remove it, or use one of: ${children.join(', ')}.` : 'remove it.';
      child.fail(`<${child.name}> is not known inside <${this.name}>.${didYouMean(child.name, children)}`, fix);
    }
    const stray = !text && this.text.trim();
    if (stray) this.fail(`<${this.name}> cannot hold the text ${excerpt(stray)}.`, 'put it in <value>, or remove it.');
  }
}

function decodeEntities(text: string, element: XmlElement): string {
  return text.replace(/&(?:#(\d+)|#x([\da-fA-F]+)|([\w.-]+));/g, (written, decimal?: string, hex?: string, name?: string) => {
    const code = Number(decimal ?? `0x${hex}`);
    const character = name ? ENTITIES.get(name) : code <= 0x10ffff && String.fromCodePoint(code);
    return character || element.fail(`The entity ${written} is not known.`, 'write the character itself, or &amp; for an ampersand.');
  });
}

function buildTree(root: ParsedNode, metadata: symbol, text: string, file: string): XmlElement {
  // Elements come in document order, so lines are counted once for the whole file.
  let line = 1;
  let counted = 0;
  const build = (node: ParsedNode): XmlElement => {
    const { startIndex = counted } = (node[metadata] ?? {}) as { startIndex?: number };
    for (; counted < startIndex; counted++) if (text[counted] === '\n') line++;
    const name = Object.keys(node).find((key) => key !== ':@')!;
    const element = new XmlElement(name.replace(/^beans:/, ''), { file, line });
    for (const [key, value] of Object.entries((node[':@'] ?? {}) as Record<string, string>)) {
      if (/^@(?:xmlns$|xmlns:|xsi:)/.test(key)) continue;
      element.attributes.set(key.slice(1), decodeEntities(value.replace(/[\t\n]/g, ' '), element));
    }
    for (const child of node[name] as ParsedNode[]) {
      if ('#text' in child) element.text += decodeEntities(child['#text'] as string, element);
      else if ('#cdata' in child) element.text += (child['#cdata'] as ParsedNode[])[0]?.['#text'] ?? '';
      else element.children.push(build(child));
    }
    return element;
  };
  return build(root);
}

/** A DOCTYPE that only names a DTD is ignored, and nothing is fetched. One that declares anything is refused. */
function refuseDeclarations(text: string, file: string): void {
  for (const { 0: found, index } of text.matchAll(/<!--[^]*?(?:-->|$)|<!\[CDATA\[[^]*?(?:\]\]>|$)|<!DOCTYPE[^>[]*\[?|<!ENTITY/g)) {
    if (found !== '<!ENTITY' && !(found.startsWith('<!DOCTYPE') && found.endsWith('['))) continue;
    const fix = 'remove the DOCTYPE, and use ${...} or <import> in place of entities.';
    throw badXml({ file, line: lineAt(text, index) }, 'A DOCTYPE may not declare entities or anything else.', fix);
  }
}

/** The root element. `file` is for positions. */
export function parseXml(text: string, file: string): XmlElement {
  refuseDeclarations(text, file);
  const { XMLParser, XMLValidator } = require('fast-xml-parser') as typeof import('fast-xml-parser');
  const malformed = (line: number, reason: string): ContainerError =>
    badXml(
      { file, line },
      `The file is not well-formed XML: ${reason.slice(0, 200).replace(/\.?$/, '.')}`,
      'correct the XML at that line.',
    );
  const verdict = XMLValidator.validate(text);
  if (verdict !== true) throw malformed(verdict.err.line, verdict.err.msg);
  const parser = new XMLParser({
    preserveOrder: true, captureMetaData: true, ignoreAttributes: false, attributeNamePrefix: '@', cdataPropName: '#cdata',
    ignoreDeclaration: true, ignorePiTags: true, parseTagValue: false, trimValues: false, processEntities: false, maxNestedTags: MAX_DEPTH,
  });
  let roots: ParsedNode[];
  try {
    roots = (parser.parse(text) as ParsedNode[]).filter((node) => !('#text' in node));
  } catch (error) {
    const { message } = error as Error;
    if (!/nested/i.test(message)) throw malformed(1, message);
    throw badXml({ file, line: 1 }, `Elements are nested more than ${MAX_DEPTH} deep.`, 'give inner beans names, and refer to them.');
  }
  if (roots.length !== 1) throw malformed(1, 'it must have exactly one root element');
  return buildTree(roots[0], XMLParser.getMetaDataSymbol() as symbol, text, file);
}
