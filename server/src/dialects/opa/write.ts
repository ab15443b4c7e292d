// Apps push data for their Rego to read. It is accepted and not kept, as no Rego runs here.
import type { JournalWrite } from '#contracts/schemas/control.js';
import type { Reading } from '../dialect.js';
import { fieldsOf } from '../loose-json.js';
import { jsonOf, listAt, refuseField } from '../malformed.js';
import type { PdpRequest } from '../request.js';

const NOT_KEPT =
  "Data that is written to OPA is not kept. Checks are answered from pdpkit's policy.";
const OPERATIONS: unknown[] = ['add', 'replace', 'remove'];

function countPatch(body: unknown): JournalWrite {
  const operations = listAt('The body', body).map((patch, index) => {
    const { op } = fieldsOf(patch);
    return OPERATIONS.includes(op)
      ? op
      : refuseField(`[${index}].op`, 'add, replace or remove', op);
  });
  const deleted = operations.filter((op) => op === 'remove').length;
  return { added: operations.length - deleted, deleted };
}

function countWrite(request: PdpRequest): JournalWrite {
  if (request.method === 'DELETE') return { added: 0, deleted: 1 };
  const body = jsonOf(request);
  if (body === undefined) refuseField('The body', 'JSON', body);
  return request.method === 'PATCH' ? countPatch(body) : { added: 1, deleted: 0 };
}

export function readWrite(request: PdpRequest): Reading {
  return {
    queries: [],
    write: countWrite(request),
    answer() {
      request.warnOnce('data-not-kept', NOT_KEPT);
      return { status: 204, headers: {}, body: '' };
    },
  };
}
