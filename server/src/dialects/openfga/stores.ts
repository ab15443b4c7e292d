// Stores and their models are kept and given back, and no model is evaluated. Until an app makes its
// own, there is one store with one model, so that an app that only looks them up can start.
import type { Policy } from '#contracts/schemas/policy.js';
import { quote } from '#contracts/text/printable.js';
import { LIMITS, megabytes } from '../../limits/limits.js';
import type { Created, StoreList } from '../../policy/store-list.js';
import { type Answer, codedError, json } from '../../wire/answer.js';
import type { Reading } from '../dialect.js';
import { bodyOf, refuseField, type Values } from '../malformed.js';
import type { PdpRequest } from '../request.js';
import { nextUlid } from '../ulid.js';
import { answerPage, type Page, readPage } from './pages.js';
import { storeOf } from './question.js';

/** The SDKs insist that these are ULIDs. */
export const USUAL_STORE = '01ARZ3NDEKTSV4RRFFQ69G5FAV';
const USUAL_MODEL = '01ARZ3NDEKTSV4RRFFQ69G5FAW';
const NOT_EVALUATED =
  "The authorization model is not evaluated. Checks are answered from pdpkit's policy and the store's tuples.";
const FULL = `There can be ${LIMITS.storesAndModels} stores and models, of ${megabytes(LIMITS.storesAndModelsBytes)} in all. Delete a store, or reset.`;

function created(id: string, fields: Values): Created {
  return { id, json: JSON.stringify({ ...fields, id }) };
}

function storeNamed(id: string, name: string, now = 0): Created {
  const time = new Date(now).toISOString();
  return created(id, { name, created_at: time, updated_at: time });
}

function toWire({ json: text }: Created): Values {
  return JSON.parse(text) as Values;
}

/** A recording grants only in the store and the model that it was made with. */
function recordedId({ recorded }: Policy, key: 'store' | 'model'): string | undefined {
  return recorded?.map(({ asked }) => asked?.[key]).find((id) => typeof id === 'string');
}

function modelsIn(list: StoreList, store: string, usualId: string): Created[] {
  const models = list.modelsOf(store);
  if (models.length > 0 || list.stores.some(({ id }) => id === store)) return models;
  const model = { schema_version: '1.1', type_definitions: [{ type: 'user' }], conditions: {} };
  return [created(usualId, model)];
}

function pageIn(search: URLSearchParams): Page {
  const size = search.get('page_size');
  return readPage(
    size && /^\d+$/.test(size) ? Number(size) : size,
    search.get('continuation_token'),
  );
}

function byId(items: readonly Created[]): Map<string, Created> {
  return new Map(items.map((item) => [item.id, item]));
}

function reading(answer: (list: StoreList) => Answer): Reading {
  return { queries: [], answer: ({ rules }) => answer(rules.tuples.stores) };
}

/** Adds a store, or with `store` a model of that store. */
function creating(
  request: PdpRequest,
  make: (now: number) => Created,
  answerWith: (made: Created) => Values,
  store?: string,
): Reading {
  return {
    queries: [],
    write: { added: 1, deleted: 0 },
    answer({ rules, now }) {
      request.warnOnce('model-not-evaluated', NOT_EVALUATED);
      const made = make(now);
      if (rules.tuples.stores.add(made, store)) return json(201, answerWith(made));
      return codedError(400, 'exceeded_entity_limit', FULL);
    },
  };
}

export function readNewStore(request: PdpRequest): Reading {
  const name = bodyOf(request).name ?? '';
  if (typeof name !== 'string') refuseField('name', 'a string', name);
  return creating(request, (now) => storeNamed(nextUlid(), name, now), toWire);
}

export function readNewModel(request: PdpRequest): Reading {
  const model = bodyOf(request);
  const answerWith = ({ id }: Created): Values => ({ authorization_model_id: id });
  return creating(request, () => created(nextUlid(), model), answerWith, storeOf(request));
}

export function readStoreDeletion(request: PdpRequest): Reading {
  return {
    queries: [],
    write: { added: 0, deleted: 1 },
    answer({ rules }) {
      rules.tuples.deleteStore(storeOf(request));
      return { status: 204, headers: {}, body: '' };
    },
  };
}

export function readStores(request: PdpRequest, policy: Policy): Reading {
  const search = new URLSearchParams(request.search);
  const page = pageIn(search);
  const name = search.get('name');
  return reading(({ stores, hasHadStores }) => {
    const all = hasHadStores
      ? stores
      : [storeNamed(recordedId(policy, 'store') ?? USUAL_STORE, name || 'pdpkit')];
    const found = name ? all.filter((store) => toWire(store).name === name) : all;
    return answerPage('stores', page, byId(found), toWire);
  });
}

export function readStore(request: PdpRequest): Reading {
  const id = storeOf(request);
  return reading(({ stores, hasHadStores }) => {
    const store = hasHadStores ? byId(stores).get(id) : storeNamed(id, 'pdpkit');
    if (store) return json(200, toWire(store));
    return codedError(404, 'store_id_not_found', `There is no store ${quote(id)}.`);
  });
}

export function readModels(request: PdpRequest, policy: Policy): Reading {
  const page = pageIn(new URLSearchParams(request.search));
  return reading((list) => {
    const models = modelsIn(list, storeOf(request), recordedId(policy, 'model') ?? USUAL_MODEL);
    return answerPage('authorization_models', page, byId(models), toWire, true);
  });
}

export function readModel(request: PdpRequest): Reading {
  const id = request.path.split('/')[4] ?? '';
  return reading((list) => {
    const model = byId(modelsIn(list, storeOf(request), id)).get(id);
    if (model) return json(200, { authorization_model: toWire(model) });
    return codedError(400, 'authorization_model_not_found', `There is no model ${quote(id)}.`);
  });
}
