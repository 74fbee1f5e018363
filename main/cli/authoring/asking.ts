// What the commands that download say to a person at a terminal, on standard error.
import { createInterface } from 'node:readline';
import { ContainerError } from '../../../container';
import type { CommandLine, OptionSpecs } from '../../host/command-line-options';
import type { FetchOptions, FetchProgress } from '../../host/report';

export const YES_OPTION: OptionSpecs = { yes: { short: 'y', description: 'answer yes to every question' } };

const REDRAW_MS = 100;
const CLEAR_LINE = '\r\x1b[K';

/** With no terminal nobody can be asked, and `unasked` is the answer. */
export async function confirm({ has }: CommandLine, question: string, unasked: boolean): Promise<boolean> {
  if (has('yes')) return true;
  if (!process.stdin.isTTY) return unasked;
  const lines = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await new Promise<string>((resolve) => lines.once('close', () => resolve('')).question(`${question} [y/N] `, resolve));
  lines.close();
  return /^y(?:es)?$/i.test(answer.trim());
}

export function declined(): ContainerError {
  return new ContainerError({ code: 'not-confirmed', summary: 'Nothing was changed.', fix: 'to go on in spite of that, add --yes.' });
}

const megabytes = (bytes: number): string => (bytes / 2 ** 20).toFixed(1);

/** Shows the work's progress on a terminal, and lets Ctrl+C cancel it. */
export async function downloading<T>(work: (options: FetchOptions) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const cancel = (): void => controller.abort();
  let drawn = 0;
  const onProgress = ({ name, bytes, total }: FetchProgress): void => {
    if (!process.stderr.isTTY || Date.now() - drawn < REDRAW_MS) return;
    drawn = Date.now();
    const line = `Fetching ${name}: ${megabytes(bytes)}${total ? ` of ${megabytes(total)}` : ''} MB`;
    process.stderr.write(CLEAR_LINE + line.slice(0, (process.stderr.columns || 80) - 1));
  };
  process.once('SIGINT', cancel);
  try {
    return await work({ signal: controller.signal, onProgress });
  } finally {
    process.off('SIGINT', cancel);
    if (drawn) process.stderr.write(CLEAR_LINE);
  }
}
