// Reads an OAuth request's form and authenticates its client, with the errors of RFC 6749.
import { unescape } from 'node:querystring';
import type { OAuthClient } from '#contracts/schemas/policy.js';
import { trimmed } from '../dialects/laravel/trimming.js';
import type { Call } from '../http/call.js';
import type { Settings } from '../settings/settings.js';
import type { Answer } from '../wire/answer.js';
import { readAssertion } from './client-assertion.js';
import { oauthError } from './oauth-answers.js';
import { ANY_SCOPE } from './scopes.js';
import { isSameSecret } from './secrets.js';

export interface ClientRequest {
  id: string;
  client: OAuthClient;
  /** What the client authenticated with. */
  proof: 'secret' | 'nextSecret' | 'assertion';
  form: URLSearchParams;
}

/** Stands for every client while the policy lists none. */
const ANY_CLIENT: OAuthClient = { scopes: ANY_SCOPE };

function invalidRequest(detail: string): Answer {
  return oauthError(400, 'invalid_request', detail);
}

export function invalidClient(detail: string): Answer {
  return oauthError(401, 'invalid_client', detail, { 'www-authenticate': 'Basic realm="pdpkit"' });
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

function readForm(call: Call, { production }: Settings): URLSearchParams | Answer {
  const isForm = /^application\/x-www-form-urlencoded/i.test(call.header('content-type') ?? '');
  if (call.text !== '' && !isForm) {
    return invalidRequest('Send the body as application/x-www-form-urlencoded.');
  }
  const form = new URLSearchParams(call.text);
  if (new Set(form.keys()).size < form.size) {
    return invalidRequest('A parameter is given more than once.');
  }
  if (production) {
    const fields = [...form].map(([name, value]): [string, string] => [name, trimmed(value)]);
    return new URLSearchParams(fields.filter(([, value]) => value !== ''));
  }
  // The value may be a secret, so the warning does not quote it.
  if ([...form.values()].some((value) => trimmed(value) !== value)) {
    const message = 'A field of the form starts or ends with white space, which production trims.';
    call.warnings.push({ kind: 'untrimmed-string', message });
  }
  return form;
}

function bySecret(call: Call, form: URLSearchParams): ClientRequest | Answer {
  const authorization = call.header('authorization');
  const readings: [string, string][] = authorization
    ? basicCredentials(authorization)
    : [[form.get('client_id') ?? '', form.get('client_secret') ?? '']];
  const { clients } = call.sandbox.policy;
  for (const [id, given] of readings) {
    if (clients.size === 0 && id !== '') return { id, client: ANY_CLIENT, proof: 'secret', form };
    const client = clients.get(id);
    // During a rotation both secrets work.
    for (const proof of ['nextSecret', 'secret'] as const) {
      if (client?.[proof] && isSameSecret(given, client[proof])) return { id, client, proof, form };
    }
  }
  return invalidClient('The client is missing or unknown, or its secret is wrong.');
}

export async function readClientRequest(
  call: Call,
  settings: Settings,
): Promise<ClientRequest | Answer> {
  const form = readForm(call, settings);
  if ('status' in form) return form;
  const hasAssertion = form.has('client_assertion');
  const ways = [call.header('authorization'), form.has('client_secret'), hasAssertion];
  if (ways.filter(Boolean).length > 1) {
    return invalidRequest('The client authenticates in two ways at once.');
  }
  if (!hasAssertion) return bySecret(call, form);

  const { clients } = call.sandbox.policy;
  const read = await readAssertion(call, form, settings);
  if ('problem' in read) return invalidClient(`The client assertion is refused: ${read.problem}.`);
  return { id: read.id, client: clients.get(read.id) ?? ANY_CLIENT, proof: 'assertion', form };
}
