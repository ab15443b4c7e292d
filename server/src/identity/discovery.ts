import { JWKS_PATH, TOKEN_PATH } from '#contracts/schemas/laravel.js';
import type { Authority } from './authority.js';
import { type Answer, json } from '../wire/answer.js';
import type { Call } from '../http/call.js';
import { originOf } from '../http/origin.js';
import type { Sandbox } from '../sandbox/sandbox.js';
import { issuerOf } from './tokens.js';

export const INTROSPECTION_PATH = '/oauth/introspect';
export const REVOCATION_PATH = '/oauth/revoke';
export const USERINFO_PATH = '/oidc/userinfo';

const CLIENT_AUTHENTICATION = ['client_secret_basic', 'client_secret_post', 'private_key_jwt'];

export async function jwks(_call: Call, { keys }: Authority): Promise<Answer> {
  const published = (await keys.published()).map(({ jwk }) => jwk);
  return json(200, { keys: published }, { 'cache-control': 'public, max-age=300' });
}

/** Lists only what is served: there is no authorization endpoint, and so no response type. */
export function discovery(
  { request }: Call,
  { settings }: Authority,
  sandbox: Sandbox = request.sandbox,
): Answer {
  sandbox.wasDiscovered = true;
  const url = originOf(request, settings.issuer) + sandbox.prefix;
  return json(200, {
    issuer: issuerOf(request, settings, sandbox),
    jwks_uri: url + JWKS_PATH,
    token_endpoint: url + TOKEN_PATH,
    introspection_endpoint: url + INTROSPECTION_PATH,
    revocation_endpoint: url + REVOCATION_PATH,
    userinfo_endpoint: url + USERINFO_PATH,
    grant_types_supported: ['client_credentials'],
    response_types_supported: [],
    subject_types_supported: ['public'],
    id_token_signing_alg_values_supported: ['ES256'],
    token_endpoint_auth_methods_supported: CLIENT_AUTHENTICATION,
    token_endpoint_auth_signing_alg_values_supported: ['ES256'],
    introspection_endpoint_auth_methods_supported: CLIENT_AUTHENTICATION,
    introspection_endpoint_auth_signing_alg_values_supported: ['ES256'],
    revocation_endpoint_auth_methods_supported: CLIENT_AUTHENTICATION,
    revocation_endpoint_auth_signing_alg_values_supported: ['ES256'],
  });
}
