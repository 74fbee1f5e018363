// What the text of a source tells. It imports nothing, so any caller can afford it.

const SECRET_PARAMETER = /token|secret|passw|credential|signature|auth|jwt|(?:^|[-_]|api|access)key|^(?:sig|code|pwd?)$/i;

export const isAddress = (source: string): boolean => /^https?:\/\//i.test(source);

/** Whether installing `source` takes the network. */
export const isRemote = (source: string): boolean => /^npm:/i.test(source) || isAddress(source);

/** The address as it may be stored: no user, no password, no fragment, and no parameter that is named like a secret. */
export function withoutCredentials(address: URL): string {
  const parameters = address.search.slice(1).split('&').filter((pair) => pair && !SECRET_PARAMETER.test(pair.split('=')[0]));
  return address.origin + address.pathname + (parameters.length > 0 ? `?${parameters.join('&')}` : '');
}

/** A source as it may stand in a message or a log. It goes by the text, since an address that cannot be parsed holds secrets too. */
export function shownSource(source: string): string {
  if (!source.includes('://')) return source;
  return source.replace(/:\/\/(?:[^/?#]*@|[^/?#:]*:(?!\d+(?:[/?#]|$))[^@]*@)/, '://').replace(/[?#].*/s, '');
}
