// Writes and deletes tuples, all or nothing. Every store of a sandbox has the same tuples.
import { OPENFGA_LIMITS } from '#contracts/schemas/openfga.js';
import { quote } from '#contracts/text/printable.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import { LIMITS } from '../../limits/limits.js';
import type { Tuple } from '../../policy/tuple-index.js';
import { type Answer, json } from '../../wire/answer.js';
import type { DecisionPoint } from '../decision-point.js';
import type { Reading } from '../dialect.js';
import { bodyOf, Malformed, refuseField } from '../malformed.js';
import type { PdpRequest } from '../request.js';
import { nextUlid } from '../ulid.js';
import { codedError } from './error.js';
import { readTuples, textOf, warnOfConditions } from './read-tuples.js';

interface Change {
  tuples: Tuple[];
  /** A tuple that is already as it should be is passed over rather than refused. */
  ignoresConflicts: boolean;
}

function readChange(field: string, option: string, value: unknown): Change {
  const tuples = readTuples(field, value);
  const choice = (isRecord(value) ? value[option] : undefined) ?? '';
  if (choice !== '' && choice !== 'error' && choice !== 'ignore') {
    refuseField(`${field}.${option}`, '"error" or "ignore"', choice);
  }
  return { tuples, ignoresConflicts: choice === 'ignore' };
}

/** The tuples that the change has to touch, or the first one that keeps it from being made. */
function sortOut(change: Change, isDone: (tuple: Tuple) => boolean): Tuple[] | Tuple {
  const due = new Map<string, Tuple>();
  for (const tuple of change.tuples) {
    if (!isDone(tuple) && !due.has(textOf(tuple))) due.set(textOf(tuple), tuple);
    else if (!change.ignoresConflicts) return tuple;
  }
  return [...due.values()];
}

function failed(tuple: Tuple, reason: string): Answer {
  const message = `The tuple ${quote(textOf(tuple))} ${reason}. Nothing was changed.`;
  return codedError(400, 'write_failed_due_to_invalid_input', message);
}

function apply(writes: Change, deletes: Change, { rules, now }: DecisionPoint): Answer {
  const store = rules.tuples;
  const deleted = new Set(deletes.tuples.map(textOf));
  const both = writes.tuples.find((tuple) => deleted.has(textOf(tuple)));
  if (both) return failed(both, 'is both written and deleted');
  const toWrite = sortOut(writes, (tuple) => store.has(tuple));
  if (!Array.isArray(toWrite)) return failed(toWrite, 'cannot be written, as it already exists');
  const toDelete = sortOut(deletes, (tuple) => !store.has(tuple));
  if (!Array.isArray(toDelete)) return failed(toDelete, 'cannot be deleted, as it does not exist');
  if (toWrite.length > 0 && store.writtenCount + toWrite.length > LIMITS.writtenRelations) {
    const message = `At most ${LIMITS.writtenRelations} tuples can be written. Delete some, or reset.`;
    return codedError(400, 'exceeded_entity_limit', message);
  }

  for (const tuple of toDelete) store.revoke(tuple);
  for (const tuple of toWrite) {
    store.write({ ...tuple, openfga: { ...tuple.openfga, id: nextUlid(), writtenAt: now } });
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
      return apply(writes, deletes, point);
    },
  };
}
