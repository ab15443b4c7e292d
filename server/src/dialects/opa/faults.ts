// What the catalogue's item faults mean in OPA's shape.
import { isRecord } from '#contracts/validation/mistakes.js';
import type { ParsedAnswer, FaultMeaning } from '../dialect.js';
import type { KeyedPlace } from '../keyed-batch.js';
import { verdictFieldFaults } from '../verdict-field.js';
import { valueAt, withValueAt } from './pointer.js';
import { BATCH } from './results.js';

export interface Place extends KeyedPlace {
  /** The way from the item's envelope to its boolean. */
  verdictKeys: string[];
}

function put(parsed: ParsedAnswer, { key }: Place, keys: string[], value: unknown): void {
  BATCH.set(parsed, key, withValueAt(BATCH.get(parsed, key), keys, value));
}

function edit(parsed: ParsedAnswer, place: Place, fields: object): void {
  const keys = place.verdictKeys.slice(0, -1);
  const holder = valueAt(BATCH.get(parsed, place.key), keys);
  put(parsed, place, keys, { ...(isRecord(holder) && holder), ...fields });
}

/** Once one item has failed, the batch is a 207 and every item says how it went. */
function failItem(parsed: ParsedAnswer, { key }: Place): void {
  if (parsed.status !== 207 && isRecord(parsed.body)) {
    parsed.status = 207;
    parsed.body = BATCH.withItemFields(parsed.body, { http_status_code: '200' });
  }
  BATCH.set(parsed, key, {
    code: 'internal_error',
    message: 'The emulator injected the fault item-error.',
    http_status_code: '500',
  });
}

export const FAULTS: Record<string, FaultMeaning<Place>> = {
  ...verdictFieldFaults<Place>('result', edit, {
    nameAt: ({ verdictKeys }) => verdictKeys.at(-1) ?? 'result',
  }),
  ...BATCH.faults<Place>('key', (parsed, place) => put(parsed, place, place.verdictKeys, true)),
  deny: {
    description: 'A well-formed denial.',
    damage: (parsed, place) => put(parsed, place, place.verdictKeys, false),
  },
  'undefined-result': {
    description: '`{}`, as for a rule that is undefined or misspelt.',
    damage: (parsed, place) => put(parsed, place, ['result'], undefined),
  },
  'object-denial': {
    description: '`result` is `{"allow":false}`, as when the path names the package.',
    damage: (parsed, place) => put(parsed, place, ['result'], { allow: false }),
  },
  'item-error': { description: 'An error for one item, inside a 207.', damage: failItem },
};
