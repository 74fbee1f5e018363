import { STATUS_CODES } from 'node:http';
import type { ContainerError } from '../../../../container';
import { codeOf } from '../../storage/disk';
import { failure } from './problems';

const CERTIFICATE = /CERT|SELF_SIGNED|UNABLE_TO_(?:VERIFY|GET_ISSUER)|^ERR_(?:TLS|SSL)_|^EPROTO$/;

/** What was asked for, in words that may be shown. */
export interface Asked {
  readonly name: string;
  readonly host: string;
  readonly proxy: string | undefined;
  readonly ofRegistry: boolean;
}

export function connectionError(thrown: unknown, { name, host, proxy }: Asked): ContainerError {
  const reason = codeOf(thrown) ?? 'no connection';
  if (CERTIFICATE.test(reason)) {
    const fix = 'check the address and your clock. If your network has its own authority, name its certificate as "cafile" in .npmrc.';
    return failure('bad-certificate', `Cannot fetch ${name}: the connection to ${host} cannot be trusted (${reason}).`, fix);
  }
  const summary = `Cannot fetch ${name}: ${host} cannot be reached${proxy ? ` through the proxy ${proxy}` : ''} (${reason}).`;
  return failure('offline', summary, `check your connection, the address and ${proxy ? 'the proxy' : 'whether you need a proxy'}.`);
}

export function statusError(status: number, { name, host, proxy, ofRegistry }: Asked): ContainerError {
  const answer = `${status} ${STATUS_CODES[status] ?? ''}`.trim();
  const summary = `Cannot fetch ${name}: ${status === 407 && proxy ? `the proxy ${proxy}` : host} answered ${answer}.`;
  if (status === 404 || status === 410) {
    const fix = ofRegistry ? 'check the name and the registry. A private package also needs a token in .npmrc.' : 'check the address.';
    return failure('not-found', summary, fix);
  }
  if (status === 407) return failure('access-denied', summary, "put your user and password in the proxy's address.");
  if (status === 401 || status === 403) {
    const fix = ofRegistry
      ? `put a valid token in .npmrc, as //${host}/:_authToken=TOKEN.`
      : 'put your user and password in the address, or download the file yourself and install that.';
    return failure('access-denied', summary, fix);
  }
  if (status >= 500 || status === 408 || status === 429) return failure('server-error', summary, 'try again later.');
  return failure('request-refused', summary, `check ${ofRegistry ? 'that the address is that of an npm registry' : 'the address'}.`);
}

export function cutOff({ name, host }: Asked, bytes: number, total: number | undefined): ContainerError {
  const part = `${bytes.toLocaleString('en')}${total === undefined ? '' : ` of ${total.toLocaleString('en')}`} bytes`;
  return failure('download-incomplete', `The download of ${name} from ${host} broke off after ${part}.`, 'try again.');
}
