// What the catalogue's item faults mean in OpenFGA's shape.
import { isRecord } from '#contracts/validation/mistakes.js';
import type { Draft, FaultMeaning } from '../dialect.js';
import { KeyedBatch, type KeyedPlace } from '../keyed-batch.js';
import { verdictFieldFaults } from '../verdict-field.js';

export const BATCH = new KeyedBatch('result');

const ITEM_ERROR = {
  error: {
    internal_error: 'internal_error',
    message: 'The emulator injected the fault item-error.',
  },
};

function edit(draft: Draft, { key }: KeyedPlace, fields: object): void {
  const verdict = BATCH.get(draft, key);
  BATCH.set(draft, key, { ...(isRecord(verdict) && verdict), ...fields });
}

export const FAULTS: Record<string, FaultMeaning<KeyedPlace>> = {
  ...verdictFieldFaults<KeyedPlace>('allowed', edit),
  ...BATCH.faults('correlation id', (draft, place) => edit(draft, place, { allowed: true })),
  deny: {
    description: 'A well-formed denial.',
    damage: (draft, place) => edit(draft, place, { allowed: false }),
  },
  'item-error': {
    description: 'An error for one item, inside a successful batch.',
    damage: (draft, { key }) => BATCH.set(draft, key, ITEM_ERROR),
  },
  'empty-list': {
    description: 'A list with nothing in it.',
    damage(draft) {
      draft.body = { objects: [] };
    },
  },
};

export function damage(fault: string, draft: Draft, place: KeyedPlace = {}): void {
  FAULTS[fault]?.damage(draft, place);
}
