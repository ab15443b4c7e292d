import type { JournalEntry } from '#contracts/schemas/control.js';
import type { Outcome } from '#contracts/schemas/faults.js';
import { printable, quote } from '#contracts/text/printable.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import { suggest } from '#contracts/validation/nearest-name.js';

type Named = string | { type?: string; id: string };

/** Only the fields given are compared. Each may also be one of vitest's asymmetric matchers. */
export interface ExpectedRequest {
  /** `user:ada` or `{type, id}`. */
  subject?: Named;
  permission?: string;
  resource?: Named | null;
  organization?: string | null;
  application?: string | null;
  relation?: string | null;
  currentAal?: string;
  context?: Record<string, unknown>;
  outcome?: Outcome;
  fault?: string | null;
}

const FIELDS: (keyof ExpectedRequest)[] = [
  'subject',
  'permission',
  'resource',
  'organization',
  'application',
  'relation',
  'currentAal',
  'context',
  'outcome',
  'fault',
];

function asText(field: string, value: unknown): unknown {
  if (field === 'context' || !isRecord(value) || typeof value.id !== 'string') return value;
  const type = value.type ?? (field === 'subject' ? 'user' : undefined);
  return type === undefined ? value.id : `${String(type)}:${value.id}`;
}

/** Gives a function that lists how a request differs from the one expected. */
export function differencesFrom(
  expected: ExpectedRequest,
  equals: (actual: unknown, wanted: unknown) => boolean,
): (entry: JournalEntry) => string[] {
  // A misspelt field would match nothing, and so make every negated assertion pass.
  const unknown = Object.keys(expected).find((key) => !FIELDS.some((field) => field === key));
  if (unknown)
    throw new TypeError(`A request has no ${quote(unknown)}.${suggest(unknown, FIELDS)}`);

  return ({ query, outcome, fault }) => {
    const actual = { ...query, outcome, fault };
    return FIELDS.flatMap((field) => {
      const wanted = asText(field, expected[field]);
      if (wanted === undefined || equals(actual[field], wanted)) return [];
      return `${field}: expected ${quote(wanted)}, got ${quote(actual[field])}`;
    });
  };
}

export function describeRequest({ id, query, outcome }: JournalEntry): string {
  const words = [query?.subject, query?.permission ?? query?.relation, query?.resource];
  return printable(`#${id} ${words.filter(Boolean).join(' ')}${outcome ? ` (${outcome})` : ''}`);
}
