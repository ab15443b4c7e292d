import { randomUUID } from 'node:crypto';
import type { JWTPayload } from 'jose';
import { messageOf } from '#contracts/errors/input-error.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { Authority } from './authority.js';
import type { Arrival } from '../http/channel.js';
import { originOf } from '../http/origin.js';
import type { Reference } from '#contracts/notation/reference.js';
import type { Settings } from '../settings/settings.js';
import type { SigningKey } from './keys.js';

export const ACCESS_TOKEN_MS = 900_000;
const USER_AUDIENCE = 'pdpkit';

export interface Claims extends JWTPayload {
  iss: string;
  jti: string;
  sub: string;
  iat: number;
  exp: number;
  client_id: string;
  scope: string;
  org?: string | undefined;
  /** The emulator's own: the subject's type, when it is not `user`. */
  sub_type?: string | undefined;
}

export interface TokenOrder {
  subject: Reference;
  audience?: string | undefined;
  organization?: string | undefined;
  lifetimeMs?: number | undefined;
}

/**
 * SDKs take the origin of their base URL for the issuer, in a sandbox too. But RFC 8414 has a
 * discovery document name its own URL, so once a sandbox's has been read, its tokens name that.
 */
export function issuerOf(
  request: Arrival,
  { issuer }: Settings,
  { wasDiscovered, prefix }: Sandbox = request.sandbox,
): string {
  const origin = originOf(request, issuer);
  if (issuer !== undefined && issuer !== origin) return issuer;
  return wasDiscovered ? origin + prefix : origin;
}

function isOwnIssuer(iss: string, { issuer }: Settings): boolean {
  const root = iss.replace(/\/s\/\w+$/, '');
  if (issuer !== undefined) return iss === issuer || root === issuer;
  // Any address of this emulator or of a replica can be in `iss`. No address ends in `.invalid`.
  return /^https?:\/\/[^/]+$/.test(root) && !root.endsWith('.invalid');
}

export function claimsFor(
  request: Arrival,
  settings: Settings,
  { subject, audience = USER_AUDIENCE, organization, lifetimeMs = ACCESS_TOKEN_MS }: TokenOrder,
  scope: string,
): Claims {
  const { clock, policy } = request.sandbox;
  const iat = Math.floor(clock.now() / 1000);
  return {
    iss: issuerOf(request, settings),
    jti: randomUUID(),
    sub: subject.id,
    sub_type: subject.type === 'user' ? undefined : subject.type,
    aud: audience,
    client_id: audience,
    scope,
    policy_version: policy.versions.get(organization ?? '') ?? 0,
    org: organization,
    iat,
    exp: iat + Math.ceil(lifetimeMs / 1000),
  };
}

export function userClaims(
  request: Arrival,
  settings: Settings,
  order: TokenOrder & { aal?: string | undefined },
): Claims {
  const claims = claimsFor(request, settings, order, 'openid');
  return { ...claims, sid: randomUUID(), acr: order.aal ?? 'aal1' };
}

export async function sign(
  claims: JWTPayload,
  { kid, privateKey, jwk }: SigningKey,
): Promise<string> {
  const { SignJWT } = await import('jose');
  return new SignJWT(claims)
    .setProtectedHeader({ alg: jwk.alg ?? 'ES256', typ: 'JWT', kid })
    .sign(privateKey);
}

export function subjectOf({ sub, sub_type = 'user' }: Claims): Reference {
  return { type: sub_type, id: sub };
}

/** The token's claims, or why it is not to be accepted. Revocations are not looked at. */
export async function verify(
  token: string,
  { settings, keys }: Authority,
  sandbox: Sandbox,
  audience?: string,
): Promise<Claims | string> {
  const { jwtVerify } = await import('jose');
  const published = await keys.published();
  try {
    const { payload } = await jwtVerify<Claims>(
      token,
      ({ kid }) => {
        const key = published.find((candidate) => candidate.kid === kid);
        if (!key) throw new Error('it is signed with an unknown key');
        return key.publicKey;
      },
      {
        algorithms: ['ES256'],
        requiredClaims: ['iss', 'sub', 'exp', 'jti'],
        currentDate: new Date(sandbox.clock.now()),
        audience,
      },
    );
    if (!isOwnIssuer(payload.iss, settings)) return 'it has another issuer';
    return payload.act === undefined ? payload : 'it is a delegated token';
  } catch (error) {
    return messageOf(error);
  }
}

export function isRevoked({ jti }: Claims, { memory }: Sandbox): boolean {
  return memory.revocations.has(jti);
}

/** As `verify`, for the identity routes, where a revoked token is dead. */
export async function verifyUnrevoked(
  token: string,
  authority: Authority,
  sandbox: Sandbox,
): Promise<Claims | string> {
  const claims = await verify(token, authority, sandbox);
  return typeof claims !== 'string' && isRevoked(claims, sandbox) ? 'it was revoked' : claims;
}
