// Client authentication with `private_key_jwt`, as in RFC 7523.
import { createPublicKey, hash, type KeyObject } from 'node:crypto';
import type { JWTPayload } from 'jose';
import { messageOf } from '#contracts/errors/input-error.js';
import { TOKEN_PATH } from '#contracts/schemas/laravel.js';
import type { OAuthClient } from '#contracts/schemas/policy.js';
import { quote } from '#contracts/text/printable.js';
import type { Call } from '../http/call.js';
import { originOf } from '../http/origin.js';
import { LIMITS } from '../limits/limits.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { Settings } from '../settings/settings.js';

const ASSERTION_TYPE = 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer';
/** How far ahead of the emulator's clock a client's may be. */
const LEEWAY_MS = 60_000;

function keyObjectOf(key: NonNullable<OAuthClient['publicKey']>): KeyObject {
  if (typeof key !== 'string') return createPublicKey({ format: 'jwk', key });
  return createPublicKey(key.trim());
}

/** With no clients in the policy there is no key to ask, and any signature will do. */
async function checkSignature(assertion: string, id: string, { policy }: Sandbox): Promise<void> {
  if (policy.clients.size === 0) return;
  const key = policy.clients.get(id)?.publicKey;
  if (!key) throw new Error(`the policy has no client ${quote(id)} with a publicKey`);
  const { compactVerify } = await import('jose');
  await compactVerify(assertion, keyObjectOf(key), { algorithms: ['ES256'] });
}

/** The client signs on its own clock, which stays behind when a test moves the sandbox's on. */
function checkTimes({ exp, nbf = 0 }: JWTPayload, { clock }: Sandbox): number {
  if (typeof exp !== 'number' || !Number.isFinite(exp)) throw new Error('it has no "exp"');
  const leftMs = exp * 1000 - Date.now();
  if (leftMs <= 0) throw new Error('it has expired');
  if (!(nbf * 1000 <= clock.now() + LEEWAY_MS)) throw new Error('it is not valid yet');
  return leftMs;
}

function useUp(id: string, jti: unknown, leftMs: number, { memory }: Sandbox): void {
  if (typeof jti !== 'string' || jti === '') throw new Error('it has no "jti"');
  const { usedAssertions } = memory;
  const key = hash('sha256', JSON.stringify([id, jti]));
  if (usedAssertions.has(key)) throw new Error('its "jti" was used before');
  if (usedAssertions.size >= LIMITS.usedAssertions) usedAssertions.purgeStale();
  // Forgetting an older one to make room would let it be used again.
  if (usedAssertions.size >= LIMITS.usedAssertions) {
    throw new Error(`${LIMITS.usedAssertions} live assertions were used, which is the limit`);
  }
  usedAssertions.set(key, true, { ttl: Math.min(Math.ceil(leftMs), Number.MAX_SAFE_INTEGER) });
}

async function verifyAssertion(
  call: Call,
  form: URLSearchParams,
  tokenUrl: string,
): Promise<string> {
  if (form.get('client_assertion_type') !== ASSERTION_TYPE) {
    throw new Error(`client_assertion_type is not ${ASSERTION_TYPE}`);
  }
  const assertion = form.get('client_assertion') ?? '';
  const { decodeJwt, decodeProtectedHeader } = await import('jose');
  const claims = decodeJwt(assertion);
  if (decodeProtectedHeader(assertion).alg !== 'ES256' || assertion.endsWith('.')) {
    throw new Error('it is not signed with ES256');
  }
  const { iss: id, sub, aud, jti } = claims;
  if (typeof id !== 'string' || id === '' || sub !== id || (form.get('client_id') ?? id) !== id) {
    throw new Error('"iss" and "sub" are not both the id of the client');
  }
  if (![aud].flat().includes(tokenUrl)) throw new Error(`"aud" is not ${tokenUrl}`);
  await checkSignature(assertion, id, call.sandbox);
  useUp(id, jti, checkTimes(claims, call.sandbox), call.sandbox);
  return id;
}

/** The client that the form's assertion proves, or why it proves none. */
export async function readAssertion(
  call: Call,
  form: URLSearchParams,
  settings: Settings,
): Promise<{ id: string } | { problem: string }> {
  const tokenUrl = originOf(call.request, settings.issuer) + call.sandbox.prefix + TOKEN_PATH;
  try {
    return { id: await verifyAssertion(call, form, tokenUrl) };
  } catch (error) {
    return { problem: messageOf(error) };
  }
}
