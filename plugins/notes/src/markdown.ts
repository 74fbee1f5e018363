// The page loads this too, so it may import only types.
import type { Note } from './note';

export function toMarkdown(notes: readonly Note[]): string {
  return notes.map(({ title, body }) => `# ${title.trim() || 'Untitled'}\n\n${body}`.trimEnd() + '\n').join('\n');
}
