import { webcrypto } from 'node:crypto';
import type { TokenDefect } from '#contracts/schemas/control.js';
import { type SigningKey, signingKey } from './keys.js';
import { type Claims, sign } from './tokens.js';

// Well past the leeway that verifiers give clocks.
const HOUR_S = 3600;

/** Each makes a token that is right in every way but one. */
const DEFECTS: Record<TokenDefect, (claims: Claims, key: SigningKey) => Promise<string>> = {
  expired(claims, key) {
    // On the verifier's real clock too, which the sandbox's may be ahead of.
    const exp = Math.min(claims.iat, Math.floor(Date.now() / 1000)) - HOUR_S;
    return sign({ ...claims, iat: exp - (claims.exp - claims.iat), exp }, key);
  },
  'not-yet-valid': (claims, key) =>
    sign({ ...claims, nbf: claims.iat + HOUR_S, exp: claims.exp + HOUR_S }, key),
  'wrong-audience': (claims, key) => sign({ ...claims, aud: `not-${claims.client_id}` }, key),
  'wrong-issuer': (claims, key) => sign({ ...claims, iss: 'https://wrong-issuer.invalid' }, key),
  'unknown-key': async (claims) => sign(claims, await signingKey()),
  'bad-signature': async (claims, { kid }) => sign(claims, { ...(await signingKey()), kid }),
  async unsigned(claims) {
    const { UnsecuredJWT } = await import('jose');
    return new UnsecuredJWT(claims).encode();
  },
  async 'another-algorithm'(claims, { kid, publicKey }) {
    // The public key as an HMAC secret is what a verifier that trusts `alg` falls for.
    const { SignJWT } = await import('jose');
    const pem = Buffer.from(publicKey.export({ type: 'spki', format: 'pem' }));
    // Made into a key here, since under jsdom jose does not recognise bytes from another realm.
    const hmac = { name: 'HMAC', hash: 'SHA-256' };
    const secret = await webcrypto.subtle.importKey('raw', pem, hmac, false, ['sign']);
    return new SignJWT(claims).setProtectedHeader({ alg: 'HS256', typ: 'JWT', kid }).sign(secret);
  },
  delegated: (claims, key) => sign({ ...claims, act: { sub: 'agent:assistant' } }, key),
  'no-expiry': ({ exp, ...claims }, key) => sign(claims, key),
};

export function signDefective(
  defect: TokenDefect,
  claims: Claims,
  key: SigningKey,
): Promise<string> {
  return DEFECTS[defect](claims, key);
}
