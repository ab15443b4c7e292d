// Loaded by the first call of `verifyToken`. It imports only types from the rest of the package,
// so that bundlers need not split a shared chunk off what apps load up front.
import type { JSONWebKeySet } from 'jose';
import type { Transport } from '../client/transport.js';
import { createKeySets, type KeySets } from './key-sets.js';
import type { Claims, VerifyOptions } from './token.js';

/** Each client has a transport of its own, and so keys of its own. */
const keySetsOf = new WeakMap<Transport, KeySets>();

function isAudience(audience: unknown): boolean {
  const names: unknown[] = Array.isArray(audience) ? audience : [audience];
  return names.length > 0 && names.every((name) => typeof name === 'string' && name !== '');
}

export async function verifyToken(
  jwt: string,
  options: VerifyOptions | undefined,
  defaults: VerifyOptions | undefined,
  send: Transport,
  origin: string,
): Promise<Claims> {
  const keySets = keySetsOf.get(send) ?? createKeySets(send);
  keySetsOf.set(send, keySets);

  const audience = options?.audience ?? defaults?.audience;
  const issuer = options?.issuer || defaults?.issuer || origin;
  const jwksUri = options?.jwksUri || defaults?.jwksUri || `${origin}/.well-known/jwks.json`;
  if (typeof jwt !== 'string' || jwt === '') throw new Error('empty token');
  // Without one, a token meant for any other app of the same issuer would pass.
  if (!isAudience(audience)) {
    throw new Error('audience is required: set verify.audience on the client, or pass it here');
  }
  // Before jose is loaded, which on such a runtime would fail with a far less helpful error.
  if (!globalThis.crypto?.subtle) {
    throw new Error(
      'WebCrypto (crypto.subtle) is not available: add a polyfill, or verify tokens on a server',
    );
  }

  // Only these parts, since all of jose makes a bundler add a helper to what apps load up front.
  const [{ createLocalJWKSet }, { jwtVerify }] = await Promise.all([
    import('jose/jwks/local'),
    import('jose/jwt/verify'),
  ]);
  const verify = async (keys: JSONWebKeySet): Promise<Claims> => {
    // jose looks at `exp` only if it is there, and a token without one would be good for ever.
    const rules = { algorithms: ['ES256'], issuer, audience, requiredClaims: ['exp'] };
    return (await jwtVerify(jwt, createLocalJWKSet(keys), rules)).payload;
  };
  const claims = await verify(await keySets.get(jwksUri)).catch(async (error: unknown) => {
    if ((error as { code?: unknown }).code !== 'ERR_JWKS_NO_MATCHING_KEY') throw error;
    // The keys may have been rotated.
    return verify(await keySets.reload(jwksUri));
  });
  // Its `sub` is the user, but its bearer is an agent, who may do less than the user.
  if ('act' in claims) throw new Error('delegated token: it has an "act" claim');
  return claims;
}
