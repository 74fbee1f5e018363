import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { failure } from './problems';

/** The bytes of each digest, from the strongest. */
const ALGORITHMS = { sha512: 64, sha384: 48, sha256: 32, sha1: 20 };

export interface Hash {
  readonly algorithm: string;
  /** In base64. Any of them will do. */
  readonly digests: readonly string[];
}

/** The strongest hash in a text such as `sha512-... sha1-...`. A digest may be in base64, or in hex as `sha256sum` prints it. */
export function parseHash(text: string): Hash | undefined {
  for (const [algorithm, length] of Object.entries(ALGORITHMS)) {
    const digests = [...text.matchAll(new RegExp(`(?:^|\\s)${algorithm}[-=:]([\\w+/-]+)`, 'gi'))]
      .map(([, digest]) => Buffer.from(digest, digest.length === length * 2 ? 'hex' : 'base64'))
      .filter((digest) => digest.length === length);
    if (digests.length > 0) return { algorithm, digests: digests.map((digest) => digest.toString('base64')) };
  }
  return undefined;
}

/** `claimant` is who gave the hash. */
export async function checkHash(file: string, { algorithm, digests }: Hash, name: string, claimant: string): Promise<void> {
  const hash = createHash(algorithm);
  for await (const chunk of createReadStream(file)) hash.update(chunk);
  const found = hash.digest('base64');
  if (digests.includes(found)) return;
  const summary = `${name} is not what ${claimant} says: its hash is ${algorithm}-${found}, and should be ${algorithm}-${digests[0]}.`;
  throw failure('wrong-hash', summary, 'try again. If it stays so, the file has been changed: do not use it, and tell its author.');
}
