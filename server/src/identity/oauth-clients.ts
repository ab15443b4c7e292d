// Reads an OAuth request's form and authenticates its client, with the errors of RFC 6749.
import { unescape } from 'node:querystring';
import type { OAuthClient } from '#contracts/schemas/policy.js';
import { isSameSecret } from './secrets.js';
import { type Answer, type Headers, json } from '../wire/answer.js';
import type { Call } from '../http/call.js';

export const NO_STORE: Headers = { 'cache-control': 'no-store', pragma: 'no-cache' };

export interface ClientRequest {
  id: string;
  client: Omit<OAuthClient, 'secret'>;
  form: URLSearchParams;
}

export function oauthError(
  status: number,
  error: string,
  detail: string,
  headers?: Headers,
): Answer {
  const answer = json(status, { error, error_description: detail }, { ...NO_STORE, ...headers });
  return { ...answer, note: `${error}: ${detail}` };
}

/** The RFC has the id and secret form-encoded first, which many SDKs skip, so both readings count. */
function basicCredentials(header: string): [string, string][] {
  const decoded = Buffer.from(/^basic +(\S+)$/i.exec(header)?.[1] ?? '', 'base64').toString();
  const colon = decoded.indexOf(':');
  if (colon < 0) return [];
  const [id, secret] = [decoded.slice(0, colon), decoded.slice(colon + 1)];
  const formDecode = (text: string): string => unescape(text.replaceAll('+', ' '));
  return [
    [formDecode(id), formDecode(secret)],
    [id, secret],
  ];
}

export function readClientRequest({ request, text, sandbox }: Call): ClientRequest | Answer {
  const { headers } = request;
  if (text !== '' && !/^application\/x-www-form-urlencoded/i.test(headers['content-type'] ?? '')) {
    return oauthError(
      400,
      'invalid_request',
      'Send the body as application/x-www-form-urlencoded.',
    );
  }
  const form = new URLSearchParams(text);
  if (new Set(form.keys()).size < form.size) {
    return oauthError(400, 'invalid_request', 'A parameter is given more than once.');
  }
  if (headers.authorization && form.has('client_secret')) {
    return oauthError(400, 'invalid_request', 'The client authenticates in two ways at once.');
  }
  const readings: [string, string][] = headers.authorization
    ? basicCredentials(headers.authorization)
    : [[form.get('client_id') ?? '', form.get('client_secret') ?? '']];
  const { clients } = sandbox.policy;
  for (const [id, secret] of readings) {
    if (clients.size === 0 && id !== '') return { id, client: {}, form };
    const client = clients.get(id);
    if (client && isSameSecret(secret, client.secret)) return { id, client, form };
  }
  return oauthError(
    401,
    'invalid_client',
    'The client is missing or unknown, or its secret is wrong.',
    {
      'www-authenticate': 'Basic realm="pdpkit"',
    },
  );
}
