import type { Authority } from './authority.js';
import { type Answer, json } from '../wire/answer.js';
import type { Call } from '../http/call.js';
import { LIMITS } from '../limits/limits.js';
import { NO_STORE, oauthError, readClientRequest } from './oauth-clients.js';
import { ACCESS_TOKEN_MS, type Claims, claimsFor, sign, verify } from './tokens.js';

/** The client credentials grant of RFC 6749. */
export async function token(call: Call, { settings, keys }: Authority): Promise<Answer> {
  const read = readClientRequest(call);
  if ('status' in read) return read;
  const { id, client, form } = read;
  call.variant = id;
  const grantType = form.get('grant_type');
  if (!grantType) return oauthError(400, 'invalid_request', 'grant_type is missing.');
  if (grantType !== 'client_credentials') {
    return oauthError(400, 'unsupported_grant_type', 'Only client_credentials is served.');
  }
  const asked = form.get('scope')?.split(' ').filter(Boolean) ?? [];
  if (asked.some((scope) => client.scopes?.includes(scope) === false)) {
    return oauthError(400, 'invalid_scope', 'The policy does not give the client that scope.');
  }
  const scope = (asked.length > 0 ? asked : (client.scopes ?? [])).join(' ');
  const order = {
    subject: { type: 'service', id },
    audience: id,
    organization: client.organization,
  };
  const body = {
    access_token: await sign(claimsFor(call.request, settings, order, scope), await keys.current()),
    token_type: 'Bearer',
    expires_in: ACCESS_TOKEN_MS / 1000,
    ...(scope && { scope }),
  };
  return json(200, body, NO_STORE);
}

/** Authenticates the client, and gives the claims of the form's token if that is a live one. */
async function readToken(
  call: Call,
  authority: Authority,
): Promise<{ clientId: string; claims: Claims | undefined } | Answer> {
  const read = readClientRequest(call);
  if ('status' in read) return read;
  const given = read.form.get('token');
  if (!given) return oauthError(400, 'invalid_request', 'token is missing.');
  const claims = await verify(given, authority, call.sandbox);
  return { clientId: read.id, claims: typeof claims === 'string' ? undefined : claims };
}

/** RFC 7662. */
export async function introspect(call: Call, authority: Authority): Promise<Answer> {
  const read = await readToken(call, authority);
  if ('status' in read) return read;
  const body = read.claims
    ? { active: true, token_type: 'Bearer', ...read.claims }
    : { active: false };
  return json(200, body, NO_STORE);
}

/** RFC 7009: a token that is already dead is no error. */
export async function revoke(call: Call, authority: Authority): Promise<Answer> {
  const read = await readToken(call, authority);
  if ('status' in read) return read;
  const { claims, clientId } = read;
  const { memory, clock } = call.sandbox;
  if (claims) {
    // A user's token is minted for no real client, so any client may revoke it.
    if (claims.sid === undefined && claims.client_id !== clientId) {
      return oauthError(400, 'unauthorized_client', 'The token was issued to another client.');
    }
    if (memory.revocations.size >= LIMITS.revocations) memory.revocations.purgeStale();
    // Forgetting an older revocation to make room would bring its token back to life.
    if (memory.revocations.size >= LIMITS.revocations) {
      const detail = `${LIMITS.revocations} live tokens are revoked, which is the limit.`;
      return oauthError(503, 'temporarily_unavailable', detail, { 'retry-after': 60 });
    }
    memory.revocations.set(claims.jti, true, { ttl: Math.max(1, claims.exp * 1000 - clock.now()) });
  }
  return { status: 200, headers: NO_STORE, body: '' };
}

/** OpenID Connect's UserInfo, with the errors of RFC 6750. */
export async function userinfo(call: Call, authority: Authority): Promise<Answer> {
  const refuse = (status: number, error: string, detail: string): Answer =>
    oauthError(status, error, detail, {
      'www-authenticate': `Bearer realm="pdpkit"${call.bearer ? `, error="${error}"` : ''}`,
    });
  if (!call.bearer) return refuse(401, 'invalid_token', 'There is no bearer token.');
  const claims = await verify(call.bearer, authority, call.sandbox);
  if (typeof claims === 'string') {
    return refuse(401, 'invalid_token', `The token is refused: ${claims.replace(/["\\]/g, "'")}.`);
  }
  if (claims.sid === undefined)
    return refuse(403, 'insufficient_scope', 'A service token has no user.');
  return json(200, { sub: claims.sub, org: claims.org, acr: claims.acr }, NO_STORE);
}
