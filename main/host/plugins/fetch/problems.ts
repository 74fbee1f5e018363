import { ContainerError, type Problem } from '../../../../container';

/** Text from elsewhere as one line, with nothing that a terminal would obey or that would reorder what is around it. */
export function plainText(text: string, most = 300): string {
  const line = text.slice(0, most * 4).replace(/\s+/g, ' ').replace(/[\p{Cc}\p{Bidi_Control}]/gu, '').trim();
  const characters = [...line];
  return characters.length > most ? `${characters.slice(0, most - 3).join('')}...` : line;
}

/** Nearly every message here quotes a server or a downloaded manifest, so all of them are cleaned in this one place. */
export function plainProblem({ code, summary, fix }: Problem): Problem {
  return { code, summary: plainText(summary, 1000), ...(fix && { fix: plainText(fix, 1000) }) };
}

/** It has no `cause`: the libraries' errors quote whole addresses, with their secrets. */
export function failure(code: string, summary: string, fix: string): ContainerError {
  return new ContainerError(plainProblem({ code, summary, fix }));
}

export const hasCode = (thrown: unknown, ...codes: string[]): thrown is ContainerError =>
  thrown instanceof ContainerError && codes.includes(thrown.code);

export function badAnswer(registry: string, fault: string): ContainerError {
  const fix = 'check that the address is that of an npm registry, and that no login page or proxy answers in its place.';
  return failure('bad-registry-answer', `The registry ${registry} ${fault}.`, fix);
}

export function tooMuch(summary: string): ContainerError {
  return failure('download-too-large', summary, 'if you trust the plugin, download it yourself and install it as a folder.');
}
