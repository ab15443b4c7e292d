// What the catalogue's item faults mean in OPA's shape.
import { valueAt, withValueAt } from '#contracts/notation/pointer.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import type { Summary } from '../../wire/answer.js';
import type { ParsedAnswer, FaultMeaning } from '../dialect.js';
import type { KeyedPlace } from '../keyed-batch.js';
import { withFields } from '../loose-json.js';
import { verdictFieldFaults } from '../verdict-field.js';
import { BATCH, resultIn } from './results.js';
import type { Shape } from './shapes.js';

export interface Place extends KeyedPlace {
  shape: Shape;
}

/** The keys that lead from the item's envelope to the value that says yes or no. */
function verdictKeysOf({ shape }: Place): string[] {
  return ['result', ...shape.keys];
}

function put(parsed: ParsedAnswer, { key }: Place, keys: string[], value: unknown): void {
  BATCH.set(parsed, key, withValueAt(BATCH.get(parsed, key), keys, value));
}

function edit(parsed: ParsedAnswer, place: Place, fields: object): void {
  const keys = verdictKeysOf(place).slice(0, -1);
  const holder = valueAt(BATCH.get(parsed, place.key), keys);
  put(parsed, place, keys, withFields(holder, fields));
}

function decide(parsed: ParsedAnswer, place: Place, isGranted: boolean): void {
  const { isBoolean, granted, denied } = place.shape;
  if (isBoolean) put(parsed, place, verdictKeysOf(place), isGranted);
  else put(parsed, place, ['result'], isGranted ? granted : denied);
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
    nameAt: ({ shape }) => shape.keys.at(-1) ?? 'result',
    grantAt: ({ shape }) => valueAt(shape.granted, shape.keys),
  }),
  ...BATCH.faults<Place>('key', (parsed, place) => decide(parsed, place, true)),
  deny: {
    description: 'A well-formed denial.',
    damage: (parsed, place) => decide(parsed, place, false),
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

/** What the faults that replace a whole body amount to where the body is the bare result. */
const BARE_RESULTS: Record<string, (granted: unknown) => unknown> = {
  'null-body': () => null,
  'empty-object': () => ({}),
  'data-null': () => ({ data: null }),
  'array-body': (granted) => [granted],
};

/** Skips the faults whose result would be a grant in this shape. */
export function skipsInShape(shape: Shape, isBare = false): Summary['skipsFault'] {
  if (shape.isBoolean) return undefined;
  return (fault) => {
    const bare = isBare ? BARE_RESULTS[fault] : undefined;
    if (bare) return shape.grants(bare(shape.granted)) === true;
    // A field more in the result itself may well make it no grant.
    if (isBare && fault === 'extra-fields') return true;
    const isOnVerdict = /^allowed-|^(?:proto-allowed|undefined-result|object-denial)$/.test(fault);
    if (!isOnVerdict) return false;
    const parsed = { status: 200, body: { result: shape.granted } };
    FAULTS[fault]?.damage(parsed, { shape });
    return shape.grants(resultIn(JSON.parse(JSON.stringify(parsed.body)))) === true;
  };
}
