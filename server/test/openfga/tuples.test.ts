import { expect, test } from 'vitest';
import { warningKinds } from '../documents.js';
import { emulator } from '../emulator.js';
import { clientOf, store, tuple } from './requests.js';

const relations = [{ subject: 'user:ada', relation: 'owner', object: 'doc:0' }];
const start = () => emulator({ dialect: 'openfga', policy: { relations } });
const viewing = (id, user = 'ada') => tuple(`user:${user} viewer doc:${id}`);
const objectsIn = ({ tuples }) => tuples.map(({ key }) => key.object);

test('an app can make a store and send its model, and is warned that the model is not evaluated', async () => {
  const pdp = await start();
  const fga = clientOf(pdp);
  fga.storeId = (await fga.createStore({ name: 'docs' })).id;
  const model = await fga.writeAuthorizationModel({ schema_version: '1.1', type_definitions: [] });
  expect(model.$response.status).toBe(201);
  expect(await warningKinds(pdp)).toEqual(['model-not-evaluated']);
  // The SDK refuses either id unless it is a ULID.
  fga.authorizationModelId = model.authorization_model_id;
  expect((await fga.check(tuple('user:ada owner doc:0'))).allowed).toBe(true);
});

const FAILED = [400, 'write_failed_due_to_invalid_input'];
const REPEATED = [400, 'cannot_allow_duplicate_tuples_in_one_request'];
const owning = tuple('user:ada owner doc:0');
const keys = (...tuple_keys) => ({ tuple_keys });
const ignoring = (...tuple_keys) => ({ tuple_keys, on_duplicate: 'ignore', on_missing: 'ignore' });

test.each([
  ['a duplicate', { writes: keys(viewing(1), owning) }, FAILED],
  ['a missing tuple', { writes: keys(viewing(1)), deletes: keys(viewing(2)) }, FAILED],
  ['a tuple twice', { writes: ignoring(viewing(1), viewing(1)) }, REPEATED],
  ['a deletion twice', { deletes: ignoring(owning, owning) }, REPEATED],
  [
    'a tuple written and deleted',
    { writes: keys(viewing(1)), deletes: ignoring(viewing(1)) },
    REPEATED,
  ],
  [
    'another condition',
    { writes: ignoring(viewing(1), { ...owning, condition: { name: 'c' } }) },
    [409, 'aborted'],
  ],
])('a write with %s changes nothing', async (_, body, refusal) => {
  const pdp = await start();
  const { status, json } = await store(pdp, 'write', body);
  expect([status, json.code]).toEqual(refusal);
  expect(objectsIn(await clientOf(pdp).read())).toEqual(['doc:0']);
});

test('"ignore" passes over a duplicate or a missing tuple, and a reset undoes all writes', async () => {
  const pdp = await start();
  const fga = clientOf(pdp);
  await fga.writeTuples([viewing(1)]);
  const { text } = await store(pdp, 'write', {
    writes: { tuple_keys: [viewing(1), viewing(2)], on_duplicate: 'ignore' },
    deletes: { tuple_keys: [viewing(3), tuple('user:ada owner doc:0')], on_missing: 'ignore' },
  });
  expect(text).toBe('{}');
  expect(objectsIn(await fga.read())).toEqual(['doc:1', 'doc:2']);
  expect(objectsIn(await clientOf(await pdp.createSandbox()).read())).toEqual(['doc:0']);
  await pdp.reset();
  expect(objectsIn(await fga.read())).toEqual(['doc:0']);
});

test('read filters by user, relation, object or type', async () => {
  const fga = clientOf(await start());
  await fga.writeTuples([viewing(1), viewing(2, 'bo'), tuple('user:ada viewer docs:1')]);
  const ada = { user: 'user:ada', object: 'doc:' };
  expect(objectsIn(await fga.read(ada))).toEqual(['doc:0', 'doc:1']);
  expect(objectsIn(await fga.read({ ...ada, relation: 'owner' }))).toEqual(['doc:0']);
  const [{ key, timestamp }] = (await fga.read({ object: 'doc:2' })).tuples;
  expect(key).toEqual(viewing(2, 'bo'));
  expect(Math.abs(Date.parse(timestamp) - Date.now())).toBeLessThan(120_000);
});

test('read gives 50 tuples a page, and deleting a page skips none of the next', async () => {
  const pdp = await start();
  const fga = clientOf(pdp);
  const ids = Array.from({ length: 99 }, (_, i) => i + 1);
  await fga.writeTuples(ids.map((id) => viewing(id)));
  const first = await fga.read();
  expect(first.tuples).toHaveLength(50);
  await fga.deleteTuples(first.tuples.map(({ key }) => key));
  const second = await fga.read({}, { continuationToken: first.continuation_token });
  expect(objectsIn(second)).toEqual(ids.slice(49).map((id) => `doc:${id}`));
  expect(second.continuation_token).toBe('');
  const { status, json } = await store(pdp, 'read', { continuation_token: 'bm9wZQ==' });
  expect([status, json.code]).toEqual([400, 'invalid_continuation_token']);
});
