import { quote } from '#contracts/text/printable.js';
import type { Authority } from './authority.js';
import { type Answer, json } from '../wire/answer.js';
import type { Call } from '../http/call.js';
import { LIMITS } from '../limits/limits.js';
import { NO_STORE, oauthError } from './oauth-answers.js';
import { invalidClient, readClientRequest } from './oauth-clients.js';
import { grantScope } from './scopes.js';
import { ACCESS_TOKEN_MS, type Claims, claimsFor, sign, verifyUnrevoked } from './tokens.js';

/** The client credentials grant of RFC 6749. */
export async function token(call: Call, { settings, keys }: Authority): Promise<Answer> {
  const read = await readClientRequest(call, settings);
  if ('status' in read) return read;
  const { id, client, form } = read;
  call.variant = id;
  const grantType = form.get('grant_type');
  if (!grantType) return oauthError(400, 'invalid_request', 'grant_type is missing.');
  if (grantType !== 'client_credentials') {
    return oauthError(400, 'unsupported_grant_type', 'Only client_credentials is served.');
  }
  const { scope, warning } = grantScope(
    form.get('scope') ?? '',
    client.scopes,
    settings.production,
  );
  if (warning) call.warnings.push(warning);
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

/** Hands a client its next secret, if it has one and is not using it yet. */
export async function clientSecret(call: Call, { settings }: Authority): Promise<Answer> {
  const read = await readClientRequest(call, settings);
  if ('status' in read) return read;
  const { client, proof } = read;
  if (proof === 'assertion') return invalidClient("Authenticate with the client's current secret.");
  const next = proof === 'secret' ? client.nextSecret : undefined;
  return json(200, { rotated: next !== undefined, client_secret: next }, NO_STORE);
}

/** Authenticates the client, and gives the claims of the form's token if that is a live one. */
async function readToken(
  call: Call,
  authority: Authority,
): Promise<{ clientId: string; claims: Claims | undefined } | Answer> {
  const read = await readClientRequest(call, authority.settings);
  if ('status' in read) return read;
  const claims = await verifyUnrevoked(read.form.get('token') ?? '', authority, call.sandbox);
  return { clientId: read.id, claims: typeof claims === 'string' ? undefined : claims };
}

/** RFC 7662. A client learns only of its own tokens, and of those that are meant for it. */
export async function introspect(call: Call, authority: Authority): Promise<Answer> {
  const read = await readToken(call, authority);
  if ('status' in read) return read;
  const { claims, clientId } = read;
  const mayKnow = claims && [claims.client_id, claims.aud].flat().includes(clientId);
  const body = mayKnow ? { active: true, token_type: 'Bearer', ...claims } : { active: false };
  return json(200, body, NO_STORE);
}

/** Production lets a client revoke only its own tokens. */
function mayRevoke(call: Call, claims: Claims, clientId: string, { settings }: Authority): boolean {
  if (claims.client_id === clientId) return true;
  const message = `The token belongs to the client ${quote(claims.client_id)}, so production leaves it active.`;
  call.warnings.push({ kind: 'foreign-token', message });
  // A user's token may have been minted for no real client. The lenient mode lets any revoke that.
  const isOwnerless =
    claims.sid !== undefined && !call.sandbox.policy.clients.has(claims.client_id);
  return isOwnerless && !settings.production;
}

/** RFC 7009. A token that is absent, dead or another client's is no error. */
export async function revoke(call: Call, authority: Authority): Promise<Answer> {
  const read = await readToken(call, authority);
  if ('status' in read) return read;
  const { claims, clientId } = read;
  const { memory, clock } = call.sandbox;
  if (claims && mayRevoke(call, claims, clientId, authority)) {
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
  const claims = await verifyUnrevoked(call.bearer, authority, call.sandbox);
  if (typeof claims === 'string') {
    return refuse(401, 'invalid_token', `The token is refused: ${claims.replace(/["\\]/g, "'")}.`);
  }
  if (claims.sid === undefined)
    return refuse(403, 'insufficient_scope', 'A service token has no user.');
  return json(200, { sub: claims.sub, org: claims.org, acr: claims.acr }, NO_STORE);
}
