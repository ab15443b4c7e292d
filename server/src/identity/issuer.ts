// Signs the tokens of a suite's `token` steps, and tells the app how to verify them. It has a port
// of its own, so that an outage of the PDP is not one of the sign-in.
import { generateKeyPair, randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { promisify } from 'node:util';
import { JWKS_PATH } from '#contracts/schemas/laravel.js';
import type { Issuer } from '#contracts/verify/app/host.js';
import { listen } from '../http/listen.js';
import { signingKey } from './keys.js';
import { sign } from './tokens.js';

/** Longer than any run, so that no token expires in the middle of one. */
const LIFETIME_S = 12 * 3600;

export async function startIssuer(): Promise<Issuer> {
  // Every library takes RS256.
  const { privateKey } = await promisify(generateKeyPair)('rsa', { modulusLength: 2048 });
  const key = await signingKey(privateKey);
  const documents = new Map<string, object>();
  const server = createServer((request, response) => {
    const document = documents.get(request.url?.replace(/\?.*/, '').replace(/^\/+/, '/') ?? '');
    response.writeHead(document ? 200 : 404, {
      'content-type': 'application/json',
      'access-control-allow-origin': '*',
    });
    response.end(JSON.stringify(document ?? { error: 'not_found' }));
  });
  const { url, close } = await listen(server, 'http', 0, '127.0.0.1');
  const discovery = {
    issuer: url,
    jwks_uri: url + JWKS_PATH,
    // OpenID demands these two, and some libraries refuse a document without them. They are not served.
    authorization_endpoint: `${url}/authorize`,
    token_endpoint: `${url}/token`,
    response_types_supported: ['code'],
    subject_types_supported: ['public'],
    id_token_signing_alg_values_supported: ['RS256'],
  };
  documents.set(JWKS_PATH, { keys: [key.jwk] });
  for (const name of ['openid-configuration', 'oauth-authorization-server'])
    documents.set(`/.well-known/${name}`, discovery);

  return {
    url,
    jwksUrl: discovery.jwks_uri,
    sign(claims) {
      const iat = Math.floor(Date.now() / 1000);
      return sign({ iss: url, iat, exp: iat + LIFETIME_S, jti: randomUUID(), ...claims }, key);
    },
    close,
  };
}
