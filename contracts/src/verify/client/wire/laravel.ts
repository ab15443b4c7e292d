// What a client has to send to Laravel IAM.
import { isDeepStrictEqual } from 'node:util';
import type { JournalEntry } from '../../../schemas/control.js';
import { CheckRequest } from '../../../schemas/laravel.js';
import { quote } from '../../../text/printable.js';
import { findMistakes, formatMistake, isRecord } from '../../../validation/mistakes.js';
import { REFUND, VIEW } from '../../cases/case-policy.js';
import type { Case } from '../../runner/case.js';
import type { ClientRig } from '../client-rig.js';
import { checkOf } from '../expectations.js';
import type { Trial } from '../trial.js';
import {
  bearerTokenCase,
  fieldCases,
  jsonHeaderCase,
  noSubjectCase,
  pathCase,
} from './every-dialect.js';
import { bodyOf, differences, FULL, PLAIN, wireCase } from './wire-case.js';

const KEYS: readonly string[] = CheckRequest.required;

function compare(check: JournalEntry, expected: Record<string, unknown>): string | undefined {
  const sent = { ...bodyOf(check) };
  // PHP cannot tell an empty map from an empty list.
  if (isDeepStrictEqual(sent.context, [])) sent.context = {};
  // The server reads `type:id` as it reads the object, and some SDKs send that.
  const { resource } = expected;
  if (isRecord(resource) && sent.resource === `${resource.type}:${resource.id}`) {
    sent.resource = resource;
  }
  return differences(sent, expected);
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

export const laravelWireCases: Case<ClientRig>[] = [
  pathCase('POST to decisions/check under the base URL.', /\/decisions\/check\/?($|\?)/),
  jsonHeaderCase('Content-Type'),
  jsonHeaderCase('Accept'),
  bearerTokenCase,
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
    (check, { subject }) =>
      compare(check, {
        subject,
        organization: null,
        application: null,
        resource: null,
        context: {},
        current_aal: 'aal1',
        explain: false,
      }),
  ),
  ...fieldCases(
    (check, { currentAal, ...rest }) =>
      compare(check, { ...rest, ...(currentAal && { current_aal: currentAal }) }),
    {
      permission: 'Send the permission as given.',
      organization: 'Send the organization as given.',
      application: 'Send the application as given.',
      currentAal: 'Send currentAal as "current_aal".',
    },
  ),
  wireCase('explain', 'Send explain as given.', [() => ({ explain: true })], (check) =>
    compare(check, { explain: true }),
  ),
  noSubjectCase,
  {
    id: 'wire/idempotency-key',
    level: 'should',
    title: 'Send a fresh Idempotency-Key with each check.',
    run: (rig) => rig.trial({}, freshKeys),
  },
];
