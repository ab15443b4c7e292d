// The wire cases that are alike in every dialect.
import type { JournalEntry } from '../../../schemas/control.js';
import { fingerprint } from '../../../secrets/fingerprint.js';
import { quote } from '../../../text/printable.js';
import { VIEW } from '../../cases/case-policy.js';
import type { DriverQuery } from '../../cases/driver-query.js';
import { type Case, GRANTED, HarmlessFailure } from '../../runner/case.js';
import type { ClientRig } from '../client-rig.js';
import type { Trial } from '../trial.js';
import { type Fields, PLAIN, wireCase } from './wire-case.js';

const JSON_TYPE = /(^|,)\s*application\/json\s*($|[;,])/i;
// Accents both composed and not, a character outside the BMP, and what JSON has to escape.
const UNUSUAL = 'Zoë-e\u0301-東京-🔑 "\\/&<+%';

export function pathCase(rule: string, path: RegExp): Case<ClientRig> {
  return wireCase('method-and-path', rule, [PLAIN], ({ request }) =>
    path.test(request.path) ? undefined : `The check went to ${quote(request.path)}.`,
  );
}

export function jsonHeaderCase(name: string): Case<ClientRig> {
  const key = name.toLowerCase();
  return wireCase(key, `Send "${name}: application/json".`, [PLAIN], ({ request: { headers } }) => {
    if (JSON_TYPE.test(headers[key] ?? '')) return undefined;
    return `${name} is ${key in headers ? quote(headers[key]) : 'missing'}.`;
  });
}

export const bearerTokenCase = wireCase(
  'bearer-token',
  'Send the token as "Authorization: Bearer TOKEN".',
  [PLAIN],
  ({ request }, { bearer }) => {
    const { authorization } = request.headers;
    if (authorization === undefined) return 'There is no Authorization header.';
    if (authorization.toLowerCase() === `bearer ${fingerprint(bearer)}`) return undefined;
    return 'The Authorization header is not "Bearer" and the token that was given.';
  },
);

/** Says how a request differs from the fields that the client was given, if it does. */
type Comparison = (check: JournalEntry, given: Partial<DriverQuery>) => string | undefined;
/** Where a dialect puts the fields that each names in its own way. */
type Rules = Record<'permission' | 'organization' | 'application' | 'currentAal', string>;

/** One case for each field of a query, which has to arrive as it was given. */
export function fieldCases(compare: Comparison, rules: Rules): Case<ClientRig>[] {
  const arrives = (name: string, rule: string, fields: Fields): Case<ClientRig> =>
    wireCase(name, rule, [fields], (check, trial) => compare(check, fields(trial)));
  return [
    arrives('subject', "Send the subject's type and id as given, as strings.", ({ subject }) => ({
      // Digits only, which tempts a client to send a number.
      subject: { type: 'service', id: String(parseInt(subject.id.slice(-8), 16)) },
    })),
    arrives('permission', rules.permission, () => ({
      permission: 'shop:Item.bulk_edit-2',
    })),
    arrives('organization', rules.organization, () => ({ organization: 'Acme-EU' })),
    arrives('application', rules.application, () => ({ application: 'Back-Office' })),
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
    arrives('current-aal', rules.currentAal, () => ({ currentAal: 'aal2' })),
    arrives(
      'non-ascii',
      'Write the body with a JSON encoder, in UTF-8, and count its length in bytes.',
      ({ subject }) => ({
        subject: { type: 'user', id: `${subject.id}-${UNUSUAL}` },
        resource: { type: 'item', id: UNUSUAL },
        context: { città: `${UNUSUAL}\n` },
      }),
    ),
  ];
}

async function noSubject({ ask }: Trial): Promise<string | undefined> {
  const exchange = await ask({ query: { subject: { type: 'user', id: '' }, permission: VIEW } });
  const fix = "When the subject's id is empty, deny without a request.";
  if (exchange.granted) throw exchange.failure('The client granted with no subject.', fix);
  if (exchange.checks.length > 0) {
    // The PDP refuses such a request, so it lets no one in.
    throw exchange.failure('The client asked with no subject.', fix, HarmlessFailure);
  }
  return exchange.note;
}

export const noSubjectCase: Case<ClientRig> = {
  id: 'wire/no-subject',
  level: 'must',
  title: 'With no subject, deny. It should send nothing.',
  control: GRANTED,
  run: (rig) => rig.trial({}, noSubject),
};
