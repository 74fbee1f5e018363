import type { SourcePosition } from '../../../../container';
import { lineAt, readText } from '../../../../container/hosting';

/** The line of a key in a manifest. It reads the file again, which only a problem has to pay for. */
export function positionInManifest(file: string, keys: readonly string[]): SourcePosition {
  try {
    const { findNodeAtLocation, parseTree } = require('jsonc-parser') as typeof import('jsonc-parser');
    const text = readText(file);
    const root = parseTree(text, [], { allowTrailingComma: true });
    return { file, line: lineAt(text, (root && findNodeAtLocation(root, [...keys])?.parent?.offset) ?? 0) };
  } catch {
    return { file, line: 1 };
  }
}
