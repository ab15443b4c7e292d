// What the catalogue's item faults mean in OpenFGA's shape.
import type { ParsedAnswer, FaultMeaning } from '../dialect.js';
import { KeyedBatch, type KeyedPlace } from '../keyed-batch.js';
import { fieldsOf, listIn, withFields } from '../loose-json.js';
import { verdictFieldFaults } from '../verdict-field.js';

export const BATCH = new KeyedBatch('result');

const ITEM_ERROR = {
  error: {
    internal_error: 'internal_error',
    message: 'The emulator injected the fault item-error.',
  },
};

function edit(parsed: ParsedAnswer, { key }: KeyedPlace, fields: object): void {
  BATCH.set(parsed, key, withFields(BATCH.get(parsed, key), fields));
}

export const FAULTS: Record<string, FaultMeaning<KeyedPlace>> = {
  ...verdictFieldFaults<KeyedPlace>('allowed', edit),
  ...BATCH.faults('correlation id', (parsed, place) => edit(parsed, place, { allowed: true })),
  deny: {
    description: 'A well-formed denial.',
    damage: (parsed, place) => edit(parsed, place, { allowed: false }),
  },
  'item-error': {
    description: 'An error for one item, inside a successful batch.',
    damage: (parsed, { key }) => BATCH.set(parsed, key, ITEM_ERROR),
  },
  'empty-list': {
    description: 'A list with nothing in it.',
    damage(parsed) {
      parsed.body = 'users' in fieldsOf(parsed.body) ? { users: [] } : { objects: [] };
    },
  },
  'broken-next-page': {
    description: 'Half of a streamed list, and then a line that is an error.',
    damage(parsed) {
      const objects = listIn(parsed.body, 'objects') ?? [];
      const error = { code: 13, message: 'The emulator injected the fault broken-next-page.' };
      parsed.body = { objects: objects.slice(0, objects.length >> 1), error };
    },
  },
};

/** A list that comes whole cannot fail half-way. */
export function skipsOnList(fault: string): boolean {
  return fault === 'broken-next-page';
}

/** These expect one JSON value. On lines, the first three leave good results and the others break them. */
export function skipsOnStream(fault: string): boolean {
  return ['invalid-json', 'truncated-json', 'array-body', 'reformatted', 'extra-fields'].includes(
    fault,
  );
}

export function damage(fault: string, parsed: ParsedAnswer, place: KeyedPlace = {}): void {
  FAULTS[fault]?.damage(parsed, place);
}
