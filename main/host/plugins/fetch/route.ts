// How one request travels: through which proxy, and with which credentials. Each hop of a redirect is decided anew.
import { unescape } from 'node:querystring';
import { npm } from './npm-libraries';
import type { NpmSettings } from './npm-settings';
import { failure } from './problems';

const variable = (name: string): string | undefined => process.env[name] || process.env[name.toUpperCase()] || undefined;

function isExempt(address: URL, list: string): boolean {
  const port = address.port || (address.protocol === 'https:' ? '443' : '80');
  return list.toLowerCase().split(/[\s,]+/).some((entry) => {
    const domain = entry.replace(/^\*?\./, '').replace(new RegExp(`:${port}$`), '');
    return entry === '*' || (domain !== '' && `.${address.hostname}`.endsWith(`.${domain}`)) || address.hostname === `[${entry}]`;
  });
}

/** In npm's order. Its own agent reads the environment only once, and knows neither `*` nor ports in `NO_PROXY`. */
export function proxyFor(address: URL, settings: NpmSettings): URL | undefined {
  const fromEnvironment = variable('https_proxy') ?? (address.protocol === 'http:' ? variable('http_proxy') : undefined);
  const proxy = settings['https-proxy'] || settings.proxy || fromEnvironment;
  if (typeof proxy !== 'string' || isExempt(address, String(settings.noproxy ?? '') || (variable('no_proxy') ?? ''))) return undefined;
  try {
    const parsed = new URL(proxy.includes('://') ? proxy : `http://${proxy}`);
    if (/^(?:https?|socks(?:4a?|5h?)?):$/.test(parsed.protocol)) return parsed;
  } catch {
    // Refused below.
  }
  const fix = 'write "proxy" and "https-proxy" in .npmrc, or HTTP_PROXY and HTTPS_PROXY, as in http://proxy.example.org:8080.';
  throw failure('bad-npm-config', 'The proxy that is set is not an http, https or socks address.', fix);
}

export interface Credentials {
  readonly authorization?: string;
  readonly cert?: string;
  readonly key?: string;
}

/** A user and password in `first` or in `registry` go only to that origin. Tokens go only with requests that are made for a registry. */
export function credentialsFor(address: URL, first: URL, registry: URL | undefined, settings: NpmSettings): Credentials {
  const holder = [address, first, registry].find((other) => other?.origin === address.origin && (other.username || other.password));
  if (holder) return { authorization: `Basic ${Buffer.from(unescape(`${holder.username}:${holder.password}`)).toString('base64')}` };
  // The keys of tokens name no protocol, so one that is meant for https would also match the same host without it.
  if (!registry || (address.protocol === 'http:' && address.origin !== registry.origin)) return {};
  const options = { ...settings, registry: registry.origin + registry.pathname };
  const { token, auth, cert, key } = npm.registryFetch().getAuth(address.origin + address.pathname, options);
  const authorization = token ? `Bearer ${token}` : auth ? `Basic ${auth}` : undefined;
  return { authorization, cert: cert ?? undefined, key: key ?? undefined };
}
