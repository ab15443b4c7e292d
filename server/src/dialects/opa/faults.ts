// What the catalogue's item faults mean in OPA's shape.
import { isRecord } from '#contracts/validation/mistakes.js';
import type { Draft, FaultMeaning } from '../dialect.js';
import type { KeyedPlace } from '../keyed-batch.js';
import { verdictFieldFaults } from '../verdict-field.js';
import { valueAt, withValueAt } from './pointer.js';
import { BATCH } from './results.js';

export interface Place extends KeyedPlace {
  /** The way from the item's envelope to its boolean. */
  verdictKeys: string[];
}

function put(draft: Draft, { key }: Place, keys: string[], value: unknown): void {
  BATCH.set(draft, key, withValueAt(BATCH.get(draft, key), keys, value));
}

function edit(draft: Draft, place: Place, fields: object): void {
  const keys = place.verdictKeys.slice(0, -1);
  const holder = valueAt(BATCH.get(draft, place.key), keys);
  put(draft, place, keys, { ...(isRecord(holder) && holder), ...fields });
}

/** Once one item has failed, the batch is a 207 and every item says how it went. */
function failItem(draft: Draft, { key }: Place): void {
  if (draft.status !== 207 && isRecord(draft.body)) {
    draft.status = 207;
    draft.body = BATCH.withItemFields(draft.body, { http_status_code: '200' });
  }
  BATCH.set(draft, key, {
    code: 'internal_error',
    message: 'The emulator injected the fault item-error.',
    http_status_code: '500',
  });
}

export const FAULTS: Record<string, FaultMeaning<Place>> = {
  ...verdictFieldFaults<Place>('result', edit, {
    nameAt: ({ verdictKeys }) => verdictKeys.at(-1) ?? 'result',
  }),
  ...BATCH.faults<Place>('key', (draft, place) => put(draft, place, place.verdictKeys, true)),
  deny: {
    description: 'A well-formed denial.',
    damage: (draft, place) => put(draft, place, place.verdictKeys, false),
  },
  'undefined-result': {
    description: '`{}`, as for a rule that is undefined or misspelt.',
    damage: (draft, place) => put(draft, place, ['result'], undefined),
  },
  'object-denial': {
    description: '`result` is `{"allow":false}`, as when the path names the package.',
    damage: (draft, place) => put(draft, place, ['result'], { allow: false }),
  },
  'item-error': { description: 'An error for one item, inside a 207.', damage: failItem },
};
