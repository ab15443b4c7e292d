// What a client has to send to an AuthZEN PDP. It may send any query as an item of a batch.
import { AuthzenEvaluationRequest } from '../../../schemas/authzen.js';
import type { JournalEntry } from '../../../schemas/control.js';
import { quote } from '../../../text/printable.js';
import { findMistakes, formatMistake, isRecord } from '../../../validation/mistakes.js';
import type { DriverQuery } from '../../cases/driver-query.js';
import type { Case } from '../../runner/case.js';
import type { ClientRig } from '../client-rig.js';
import {
  bearerTokenCase,
  fieldCases,
  jsonHeaderCase,
  noSubjectCase,
  pathCase,
} from './every-dialect.js';
import { bodyOf, differences, FULL, PLAIN, wireCase } from './wire-case.js';

type Values = Record<string, unknown>;

const PARTS = ['subject', 'action', 'resource', 'context'];
const KEYS_OF_PART = {
  subject: ['type', 'id', 'properties'],
  resource: ['type', 'id', 'properties'],
  action: ['name', 'properties'],
};

function valuesOf(value: unknown): Values {
  return isRecord(value) ? value : {};
}

/** The request as one evaluation: the first item of a batch, laid over the batch's defaults. */
function evaluationIn(check: JournalEntry): Values {
  const { evaluations, options, ...defaults } = bodyOf(check);
  return { ...defaults, ...(Array.isArray(evaluations) && valuesOf(evaluations[0])) };
}

/** The values of a part, by paths such as `subject.id`. */
function byPath(part: string, values: unknown): Values {
  const entries = Object.entries(valuesOf(values));
  return Object.fromEntries(entries.map(([key, value]) => [`${part}.${key}`, value]));
}

/** More may arrive than was given, such as properties or a default level. */
function compare(check: JournalEntry, given: Partial<DriverQuery>): string | undefined {
  const { subject, permission, resource, organization, application, currentAal, context } = given;
  const evaluation = evaluationIn(check);
  const sent: Values = {};
  for (const part of PARTS) Object.assign(sent, byPath(part, evaluation[part]));
  const expected = {
    ...byPath('subject', subject),
    ...byPath('action', { name: permission }),
    ...byPath('resource', resource),
    ...byPath('context', { organization, application, acr: currentAal, ...context }),
  };
  const wanted = Object.entries(expected).filter(([, value]) => value !== undefined);
  return differences(sent, Object.fromEntries(wanted));
}

function unknownKeys(check: JournalEntry): string | undefined {
  const evaluation = evaluationIn(check);
  const unknown = Object.keys(evaluation).filter((key) => !PARTS.includes(key));
  for (const [part, known] of Object.entries(KEYS_OF_PART)) {
    const keys = Object.keys(valuesOf(evaluation[part])).filter((key) => !known.includes(key));
    unknown.push(...keys.map((key) => `${part}.${key}`));
  }
  return unknown.length > 0 ? `The standard does not know ${quote(unknown)}.` : undefined;
}

/** An unset field must not turn into a scope or a raised level. */
function wrongDefaults(check: JournalEntry): string | undefined {
  const { subject, context } = evaluationIn(check);
  const { organization = null, application = null, acr } = valuesOf(context);
  const scope = { organization, application, acr: acr ?? 'aal1' };
  const sent = { ...byPath('subject', subject), ...byPath('context', scope) };
  return differences(sent, {
    'subject.type': 'user',
    ...byPath('context', { organization: null, application: null, acr: 'aal1' }),
  });
}

export const authzenWireCases: Case<ClientRig>[] = [
  pathCase(
    'POST to access/v1/evaluation under the base URL, or a batch to access/v1/evaluations.',
    /\/s\/[^/]+\/access\/v1\/evaluations?\/?($|\?)/,
  ),
  jsonHeaderCase('Content-Type'),
  bearerTokenCase,
  {
    ...wireCase(
      'keys',
      "Send only the standard's keys, since some PDPs refuse others. Your own go under properties or context.",
      [PLAIN, FULL],
      unknownKeys,
    ),
    level: 'should',
  },
  wireCase(
    'types',
    'Send subject and resource as {type, id} and action as {name}, all strings, and context as an object.',
    [PLAIN, FULL],
    (check) => {
      const mistakes = findMistakes(AuthzenEvaluationRequest, evaluationIn(check));
      return mistakes.map(formatMistake).join(' ') || undefined;
    },
  ),
  wireCase(
    'defaults',
    'For an unset subject type send "user". Leave out an unset organization, application or level.',
    [({ subject }) => ({ subject: { id: subject.id } })],
    wrongDefaults,
  ),
  ...fieldCases(compare, {
    permission: 'Send the permission as action.name.',
    organization: 'Send the organization as context.organization.',
    application: 'Send the application as context.application.',
    currentAal: 'Send currentAal as context.acr.',
  }),
  noSubjectCase,
];
