import { read } from './project';

const MARKED_BLOCK = /^(?<indent> *)(?<fence>`{3,})\w* +file=(?<name>\S+).*\n(?<body>[\s\S]*?)^\k<indent>\k<fence> *$/gm;

/** The code blocks of a page that are marked `file=name`, as `{ name: text }`. `page` is relative to the project. */
export function docFiles(page: string): Record<string, string> {
  const files: Record<string, string> = {};
  for (const match of read(page).matchAll(MARKED_BLOCK)) {
    const { indent, name, body } = match.groups!;
    if (Object.hasOwn(files, name)) throw new Error(`${page} has two blocks marked file=${name}.`);
    files[name] = body.replace(new RegExp(`^${indent}`, 'gm'), '');
  }
  if (Object.keys(files).length === 0) throw new Error(`${page} has no block marked file=NAME.`);
  return files;
}
