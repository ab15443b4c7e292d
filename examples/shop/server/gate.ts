// Hooks only decide what the page shows. This is the check that protects the data.
import type { IncomingHttpHeaders } from 'node:http';
import { IamClient, isGranted } from '@pdpkit/react';
import { emulatorUrl, USER_HEADER } from '../shop-api.js';

export interface Refusal {
  status: number;
  message: string;
}

/** Resolves to nothing if, and only if, the PDP grants the permission on the item. */
export type Gate = (
  headers: IncomingHttpHeaders,
  permission: string,
  itemId: string,
) => Promise<Refusal | undefined>;

export function createGate(pdpUrl: string, browserPdpUrl: string, timeoutMs: number): Gate {
  const client = new IamClient({
    baseUrl: pdpUrl,
    token: 'shop-server',
    timeoutMs,
    verify: {
      audience: 'pdpkit',
      // The browser got the token, so it names the PDP as the browser knows it.
      issuer: new URL(browserPdpUrl).origin,
      jwksUri: `${emulatorUrl(pdpUrl)}/.well-known/jwks.json`,
    },
  });

  /** The PDP believes whatever level it is told, so the level comes from a verified token. */
  async function levelOf(user: string, authorization: string | undefined): Promise<string> {
    const token = authorization?.replace(/^Bearer /, '');
    const claims = token ? await client.verifyToken(token).catch(() => undefined) : undefined;
    const isTheirs = claims?.sub === user && (claims.sub_type ?? 'user') === 'user';
    return isTheirs && typeof claims.acr === 'string' ? claims.acr : 'aal1';
  }

  return async (headers, permission, id) => {
    const user = headers[USER_HEADER];
    if (typeof user !== 'string' || !user) return { status: 401, message: 'Sign in first.' };
    const decision = await client.check({
      subject: { id: user },
      permission,
      resource: { type: 'item', id },
      currentAal: await levelOf(user, headers.authorization),
    });
    if (isGranted(decision)) return undefined;
    const message = decision.requiresStepUp
      ? 'The PDP asks for a step-up first.'
      : 'The PDP did not grant that.';
    return { status: 403, message };
  };
}
