// Apps make a store and send their model as they start. Both are accepted, and neither is kept.
import { json } from '../../wire/answer.js';
import type { Reading } from '../dialect.js';
import { bodyOf, refuseField } from '../malformed.js';
import type { PdpRequest } from '../request.js';
import { nextUlid } from '../ulid.js';

const NOT_EVALUATED =
  "The authorization model is not evaluated. Checks in every store are answered from pdpkit's policy and the written tuples.";

function creating(request: PdpRequest, describe: (time: string) => object): Reading {
  return {
    queries: [],
    write: { added: 1, deleted: 0 },
    answer({ now }) {
      request.warnOnce('model-not-evaluated', NOT_EVALUATED);
      return json(201, describe(new Date(now).toISOString()));
    },
  };
}

export function readNewStore(request: PdpRequest): Reading {
  const name = bodyOf(request).name ?? '';
  if (typeof name !== 'string') refuseField('name', 'a string', name);
  return creating(request, (time) => ({
    id: nextUlid(),
    name,
    created_at: time,
    updated_at: time,
  }));
}

export function readNewModel(request: PdpRequest): Reading {
  // Nothing in the model is used, but one that is no JSON object is still refused.
  bodyOf(request);
  return creating(request, () => ({ authorization_model_id: nextUlid() }));
}
