import type { Arrival } from './channel.js';

export type Scheme = 'http' | 'https';

export function formatOrigin(scheme: Scheme, address: string, port: number | undefined): string {
  return `${scheme}://${address.includes(':') ? `[${address}]` : address}:${port}`;
}

/** The address that the caller used, which differs in a container or an Android emulator. */
export function originOf(request: Arrival, fixedIssuer?: string): string {
  const { host = '' } = request.headers;
  const scheme = 'encrypted' in request.socket ? 'https' : 'http';
  if (!/^[\w.:[\]-]+$/.test(host) || !URL.canParse(`http://${host}`)) {
    return formatOrigin(
      scheme,
      request.socket.localAddress ?? '127.0.0.1',
      request.socket.localPort,
    );
  }
  // Behind a TLS proxy, only the fixed issuer knows the scheme.
  const issuer = fixedIssuer === undefined ? undefined : new URL(fixedIssuer);
  return (issuer?.host === host ? issuer : new URL(`${scheme}://${host}`)).origin;
}
