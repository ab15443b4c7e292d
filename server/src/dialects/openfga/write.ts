// Writes and deletes tuples, all or nothing.
import { OPENFGA_LIMITS } from '#contracts/schemas/openfga.js';
import { canonicalJson } from '#contracts/notation/json.js';
import { quote } from '#contracts/text/printable.js';
import { LIMITS } from '../../limits/limits.js';
import type { Tuple } from '../../policy/tuple-index.js';
import type { TupleStore } from '../../policy/tuple-store.js';
import { type Answer, codedError, json } from '../../wire/answer.js';
import type { DecisionPoint } from '../decision-point.js';
import type { Reading } from '../dialect.js';
import { fieldsOf } from '../loose-json.js';
import { bodyOf, Malformed, refuseField } from '../malformed.js';
import type { PdpRequest } from '../request.js';
import { nextUlid } from '../ulid.js';
import { storeOf } from './question.js';
import { readTuples, textOf, warnOfConditions } from './read-tuples.js';

const FAILED = 'write_failed_due_to_invalid_input';
const REPEATED = 'cannot_allow_duplicate_tuples_in_one_request';

interface Change {
  tuples: Tuple[];
  /** A tuple that is already as it should be is passed over rather than refused. */
  ignoresConflicts: boolean;
}

function readChange(field: string, option: string, value: unknown): Change {
  const tuples = readTuples(field, value);
  if (value != null && tuples.length === 0) {
    throw new Malformed(`${field}.tuple_keys is empty. Give a tuple, or leave out ${field}.`);
  }
  const choice = fieldsOf(value)[option] ?? '';
  if (choice !== '' && choice !== 'error' && choice !== 'ignore') {
    refuseField(`${field}.${option}`, '"error" or "ignore"', choice);
  }
  return { tuples, ignoresConflicts: choice === 'ignore' };
}

function refused(status: number, code: string, tuple: Tuple, reason: string): Answer {
  const message = `The tuple ${quote(textOf(tuple))} ${reason}. Nothing was changed.`;
  return codedError(status, code, message);
}

function hasOtherCondition(tuple: Tuple, store: TupleStore): boolean {
  const conditionOf = ({ openfga }: Tuple): string =>
    canonicalJson([openfga?.condition?.name, openfga?.condition?.context ?? {}]);
  const stored = [...store.between(tuple.relation, tuple.subject, new Set([tuple.object]))];
  return stored.some((each) => !each.organization && conditionOf(each) !== conditionOf(tuple));
}

function refusalOf(writes: Change, deletes: Change, store: TupleStore): Answer | undefined {
  const all = [...writes.tuples, ...deletes.tuples];
  const texts = all.map(textOf);
  const twice = all.find((tuple, index) => texts.indexOf(textOf(tuple)) < index);
  if (twice) return refused(400, REPEATED, twice, 'is in the request twice');
  const existing = writes.tuples.find((tuple) => store.has(tuple));
  if (existing && !writes.ignoresConflicts) {
    return refused(400, FAILED, existing, 'cannot be written, as it already exists');
  }
  const changed = writes.tuples.find((tuple) => hasOtherCondition(tuple, store));
  if (changed) return refused(409, 'aborted', changed, 'already exists with another condition');
  const missing = deletes.tuples.find((tuple) => !store.has(tuple));
  if (!missing || deletes.ignoresConflicts) return undefined;
  return refused(400, FAILED, missing, 'cannot be deleted, as it does not exist');
}

function apply(writes: Change, deletes: Change, id: string, { rules, now }: DecisionPoint): Answer {
  const store = rules.tuples.inStore(id);
  const refusal = refusalOf(writes, deletes, store);
  if (refusal) return refusal;
  const toWrite = writes.tuples.filter((tuple) => !store.has(tuple));
  if (toWrite.length > 0 && store.writtenCount + toWrite.length > LIMITS.writtenRelations) {
    const message = `At most ${LIMITS.writtenRelations} tuples can be written. Delete some, or reset.`;
    return codedError(400, 'exceeded_entity_limit', message);
  }

  for (const tuple of deletes.tuples) store.revoke(tuple);
  for (const tuple of toWrite) {
    store.write({
      ...tuple,
      openfga: { ...tuple.openfga, store: id, id: nextUlid(), writtenAt: now },
    });
  }
  return json(200, {});
}

export function readWrite(request: PdpRequest): Reading {
  const body = bodyOf(request);
  const writes = readChange('writes', 'on_duplicate', body.writes);
  const deletes = readChange('deletes', 'on_missing', body.deletes);
  const count = writes.tuples.length + deletes.tuples.length;
  if (count === 0 || count > OPENFGA_LIMITS.tuples) {
    throw new Malformed(
      `writes and deletes must have 1 to ${OPENFGA_LIMITS.tuples} tuples together, and have ${count}.`,
    );
  }
  return {
    queries: [],
    write: { added: writes.tuples.length, deleted: deletes.tuples.length },
    answer(point) {
      warnOfConditions(request, writes.tuples);
      return apply(writes, deletes, storeOf(request), point);
    },
  };
}
