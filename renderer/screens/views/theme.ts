import type { Theme, ThemeVariable } from '../../client/view-bridge';

/** The window's own variable behind each one that pages get. */
const SOURCES: Record<ThemeVariable, string> = {
  '--bh-background': '--background',
  '--bh-surface': '--surface',
  '--bh-hover': '--hover',
  '--bh-selected': '--selected',
  '--bh-border': '--border',
  '--bh-text': '--text',
  '--bh-muted': '--muted',
  '--bh-accent': '--accent',
  '--bh-on-accent': '--background',
  '--bh-danger': '--bad',
  '--bh-radius': '--radius',
  '--bh-font': '--font',
  '--bh-font-mono': '--font-mono',
  '--bh-font-size': '--text-m',
};

export const prefersDark = matchMedia('(prefers-color-scheme: dark)');

export function currentTheme(): Theme {
  const style = getComputedStyle(document.documentElement);
  const variables = Object.fromEntries(
    Object.entries(SOURCES).map(([name, source]) => [name, style.getPropertyValue(source).trim()]),
  );
  return { colorScheme: prefersDark.matches ? 'dark' : 'light', variables: variables as Theme['variables'] };
}
