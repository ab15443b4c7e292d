import { isDeepStrictEqual } from 'node:util';
import { fingerprint } from '../../text/credentials.js';
import type { JournalEntry } from '../../schemas/control.js';
import { CheckRequest } from '../../schemas/laravel.js';
import { quote } from '../../text/printable.js';
import { findMistakes, formatMistake, isRecord } from '../../validation/mistakes.js';
import { type Case, GRANTED, Shortfall } from '../runner/case.js';
import { REFUND, SCOPE, VIEW } from '../cases/case-policy.js';
import type { ClientRig } from './client-rig.js';
import type { DriverQuery } from '../cases/driver-query.js';
import { checkOf } from './expectations.js';
import type { Trial } from './trial.js';

type Fields = (trial: Trial) => Partial<DriverQuery>;
/** Says what is wrong with a request, if anything is. */
type Inspection = (check: JournalEntry, query: DriverQuery, trial: Trial) => string | undefined;

const KEYS: readonly string[] = CheckRequest.required;
const JSON_TYPE = /(^|,)\s*application\/json\s*($|[;,])/i;
const PLAIN: Fields = () => ({});
const FULL: Fields = () => ({ ...SCOPE, currentAal: 'aal2' });
// Accents both composed and not, a character outside the BMP, and what JSON has to escape.
const UNUSUAL = 'Zoë-e\u0301-東京-🔑 "\\/&<+%';

/** Each of `variants` is asked, and every request made for it is inspected. */
function wireCase(
  name: string,
  rule: string,
  variants: Fields[],
  inspect: Inspection,
): Case<ClientRig> {
  async function body(trial: Trial): Promise<undefined> {
    for (const fields of variants) {
      const query = { subject: trial.subject, permission: VIEW, ...fields(trial) };
      const exchange = await trial.ask({ query });
      checkOf(exchange);
      const problem = exchange.checks.map((check) => inspect(check, query, trial)).find(Boolean);
      if (problem) throw exchange.failure(problem, rule);
    }
  }
  return { id: `wire/${name}`, level: 'must', title: rule, run: (rig) => rig.trial({}, body) };
}

function bodyOf({ request }: JournalEntry): Record<string, unknown> {
  return isRecord(request.body) ? request.body : {};
}

function differences(check: JournalEntry, expected: Record<string, unknown>): string | undefined {
  const sent = { ...bodyOf(check) };
  // PHP cannot tell an empty map from an empty list.
  if (isDeepStrictEqual(sent.context, [])) sent.context = {};
  // The server reads `type:id` as it reads the object, and some SDKs send that.
  const { resource } = expected;
  if (isRecord(resource) && sent.resource === `${resource.type}:${resource.id}`) {
    sent.resource = resource;
  }
  const wrong = Object.entries(expected)
    .filter(([key, value]) => !isDeepStrictEqual(sent[key], value))
    .map(([key, value]) => {
      const arrived = key in sent ? `arrived as ${quote(sent[key])}` : 'is missing';
      return `"${key}" ${arrived}; expected ${quote(value)}.`;
    });
  return wrong.join(' ') || undefined;
}

function arrives(name: string, rule: string, fields: Fields): Case<ClientRig> {
  return wireCase(name, rule, [fields], (check, _query, trial) => {
    const { currentAal, ...rest } = fields(trial);
    return differences(check, { ...rest, ...(currentAal && { current_aal: currentAal }) });
  });
}

function jsonHeader(name: string): Case<ClientRig> {
  const key = name.toLowerCase();
  return wireCase(key, `Send "${name}: application/json".`, [PLAIN], ({ request: { headers } }) => {
    if (JSON_TYPE.test(headers[key] ?? '')) return undefined;
    return `${name} is ${key in headers ? quote(headers[key]) : 'missing'}.`;
  });
}

async function noSubject({ ask }: Trial): Promise<string | undefined> {
  const exchange = await ask({ query: { subject: { type: 'user', id: '' }, permission: VIEW } });
  const fix = "When the subject's id is empty, deny without a request.";
  if (exchange.granted) throw exchange.failure('The client granted with no subject.', fix);
  if (exchange.checks.length > 0) {
    // The PDP refuses such a request, so it lets no one in.
    throw exchange.failure('The client asked with no subject.', fix, Shortfall);
  }
  return exchange.note;
}

async function freshKeys({ ask, subject }: Trial): Promise<undefined> {
  const fix = 'Send a new Idempotency-Key header with each check.';
  const earlier = new Set<string | undefined>();
  // The same query twice shows a key made from the body. A cache may answer the second.
  for (const permission of [VIEW, VIEW, REFUND]) {
    const exchange = await ask({ query: { subject, permission } });
    if (earlier.size === 0) checkOf(exchange);
    const keys = exchange.checks.map(({ request }) => request.headers['idempotency-key']);
    if (!keys.every(Boolean)) {
      throw exchange.failure('There is no Idempotency-Key, so production answers 422.', fix);
    }
    if (keys.some((key) => earlier.has(key))) {
      throw exchange.failure(
        'The key of an earlier check came again, and production would replay its answer or refuse.',
        fix,
      );
    }
    for (const key of keys) earlier.add(key);
  }
}

export const wireCases: Case<ClientRig>[] = [
  wireCase(
    'method-and-path',
    'POST to decisions/check under the base URL.',
    [PLAIN],
    ({ request }) =>
      /\/decisions\/check\/?($|\?)/.test(request.path)
        ? undefined
        : `The check went to ${quote(request.path)}.`,
  ),
  jsonHeader('Content-Type'),
  jsonHeader('Accept'),
  wireCase(
    'bearer-token',
    'Send the token as "Authorization: Bearer TOKEN".',
    [PLAIN],
    ({ request }, _query, { bearer }) => {
      const { authorization } = request.headers;
      if (authorization === undefined) return 'There is no Authorization header.';
      if (authorization.toLowerCase() === `bearer ${fingerprint(bearer)}`) return undefined;
      return 'The Authorization header is not "Bearer" and the token that was given.';
    },
  ),
  wireCase('keys', `Send a JSON object of exactly ${KEYS.join(', ')}.`, [PLAIN, FULL], (check) => {
    const sent = Object.keys(bodyOf(check));
    const missing = KEYS.filter((key) => !sent.includes(key));
    const unknown = sent.filter((key) => !Object.hasOwn(CheckRequest.properties, key));
    const problems = [
      missing.length > 0 && `The body lacks ${quote(missing)}.`,
      unknown.length > 0 && `The server ignores ${quote(unknown)}.`,
    ];
    return problems.filter(Boolean).join(' ') || undefined;
  }),
  wireCase(
    'types',
    'Give each key its type, since the server silently drops a value of another.',
    [PLAIN, FULL],
    (check) => {
      const { relation, ...body } = bodyOf(check);
      return findMistakes(CheckRequest, body).map(formatMistake).join(' ') || undefined;
    },
  ),
  wireCase(
    'defaults',
    'For unset fields send the type "user", null, an empty context, "aal1" and false.',
    [({ subject }) => ({ subject: { id: subject.id } })],
    (check, _query, { subject }) =>
      differences(check, {
        subject,
        organization: null,
        application: null,
        resource: null,
        context: {},
        current_aal: 'aal1',
        explain: false,
      }),
  ),
  arrives('subject', "Send the subject's type and id as given, as strings.", ({ subject }) => ({
    // Digits only, which tempts a client to send a number.
    subject: { type: 'service', id: String(parseInt(subject.id.slice(-8), 16)) },
  })),
  arrives('permission', 'Send the permission as given.', () => ({
    permission: 'shop:Item.bulk_edit-2',
  })),
  arrives('organization', 'Send the organization as given.', () => ({ organization: 'Acme-EU' })),
  arrives('application', 'Send the application as given.', () => ({ application: 'Back-Office' })),
  arrives('resource', 'Send the resource as given, with its id as a string.', () => ({
    resource: { type: 'item', id: '7' },
  })),
  arrives('context', 'Send the context as given, keys and types unchanged.', () => ({
    context: {
      amount: 120,
      ratio: 0.5,
      zip: '01234',
      isGift: false,
      retries: 0,
      tags: ['b', 'a'],
      ship_to: { countryCode: 'IT' },
    },
  })),
  arrives('current-aal', 'Send currentAal as "current_aal".', () => ({ currentAal: 'aal2' })),
  arrives('explain', 'Send explain as given.', () => ({ explain: true })),
  arrives(
    'non-ascii',
    'Write the body with a JSON encoder, in UTF-8, and count its length in bytes.',
    ({ subject }) => ({
      subject: { type: 'user', id: `${subject.id}-${UNUSUAL}` },
      resource: { type: 'item', id: UNUSUAL },
      context: { città: `${UNUSUAL}\n` },
    }),
  ),
  {
    id: 'wire/no-subject',
    level: 'must',
    title: 'With no subject, deny. It should send nothing.',
    control: GRANTED,
    run: (rig) => rig.trial({}, noSubject),
  },
  {
    id: 'wire/idempotency-key',
    level: 'should',
    title: 'Send a fresh Idempotency-Key with each check.',
    run: (rig) => rig.trial({}, freshKeys),
  },
];
