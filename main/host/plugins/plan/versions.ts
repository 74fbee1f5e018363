// Loading semver takes longer than finding a thousand plugins, so the everyday cases are answered without it.
const semver = (): typeof import('semver') => require('semver') as typeof import('semver');

const NUMBER = '(0|[1-9]\\d{0,8})';
const RELEASE = new RegExp(`^${NUMBER}\\.${NUMBER}\\.${NUMBER}$`);
const SIMPLE_RANGE = new RegExp(`^(\\^|~|>=|)${NUMBER}(?:\\.${NUMBER}(?:\\.${NUMBER})?)?$`);

export const NO_VERSION = '0.0.0';

function compareParts(a: readonly number[], b: readonly number[]): number {
  const index = b.findIndex((part, at) => part !== a[at]);
  return index < 0 ? 0 : Math.sign(a[index] - b[index]);
}

const partsOf = (version: string): number[] | undefined => RELEASE.exec(version)?.slice(1).map(Number);

/** The version in full, so `v1.2` gives `1.2.0`, or undefined if it is none. */
export function cleanVersion(text: string): string | undefined {
  if (RELEASE.test(text)) return text;
  const bare = text.trim().replace(/^[v=]/i, '');
  if (semver().valid(bare)) return bare;
  return /^\d+(?:\.\d+){0,2}$/.test(bare) ? semver().coerce(bare, { loose: true })?.version : undefined;
}

export function compareVersions(a: string, b: string): number {
  const [first, second] = [partsOf(a), partsOf(b)];
  return first && second ? compareParts(first, second) : semver().compare(a, b);
}

export function isRange(range: string): boolean {
  return range === '*' || SIMPLE_RANGE.test(range) || semver().validRange(range) !== null;
}

/** As npm has it, except that a prerelease counts: the user chose to install it. */
export function satisfies(version: string, range: string): boolean {
  if (range === '*') return true;
  const parts = partsOf(version);
  const simple = SIMPLE_RANGE.exec(range);
  if (!parts || !simple) return semver().satisfies(version, range, { includePrerelease: true });
  const lowest = simple.slice(2).filter((part) => part !== undefined).map(Number);
  const fixedParts = { '>=': 0, '~': 2, '^': lowest.findIndex((part) => part > 0) + 1 || 3 }[simple[1]] ?? 3;
  return compareParts(parts, lowest) >= 0 && compareParts(parts, lowest.slice(0, fixedParts)) === 0;
}
