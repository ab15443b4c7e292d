import { expect, test } from 'vitest';
import { emulator } from '../emulator.js';
import { clientOf, tuple } from './requests.js';

const relations = [{ subject: 'user:ada', relation: 'viewer', object: 'doc:0' }];
const start = () => emulator({ dialect: 'openfga', policy: { relations } });
const model = (type) => ({ schema_version: '1.1', type_definitions: [{ type }] });

async function newStore(pdp, name) {
  const fga = clientOf(pdp);
  fga.storeId = (await fga.createStore({ name })).id;
  return fga;
}

test('until an app makes its own, it finds one store with one model', async () => {
  const fga = clientOf(await start());
  const { stores } = await fga.listStores({ name: 'shop' });
  expect(stores.map(({ name }) => name)).toEqual(['shop']);
  fga.storeId = stores[0].id;
  expect((await fga.getStore()).id).toBe(stores[0].id);
  const { authorization_model: latest } = await fga.readLatestAuthorizationModel();
  fga.authorizationModelId = latest.id;
  expect((await fga.readAuthorizationModel()).authorization_model).toEqual(latest);
});

test('stores and models are given back as they were made, in pages, the newest model first', async () => {
  const pdp = await start();
  const [shop, blog] = [await newStore(pdp, 'shop'), await newStore(pdp, 'blog')];
  const first = await shop.listStores({ pageSize: 1 });
  const second = await shop.listStores({ continuationToken: first.continuation_token });
  expect([...first.stores, ...second.stores].map(({ name }) => name)).toEqual(['shop', 'blog']);
  expect((await shop.listStores({ name: 'blog' })).stores).toEqual([
    { ...(await blog.getStore()) },
  ]);
  expect((await shop.listStores({ name: 'none' })).stores).toEqual([]);

  const ids = [];
  for (const type of ['old', 'new']) {
    ids.push((await shop.writeAuthorizationModel(model(type))).authorization_model_id);
  }
  expect((await shop.readAuthorizationModels()).authorization_models).toEqual([
    { id: ids[1], ...model('new') },
    { id: ids[0], ...model('old') },
  ]);
  expect((await blog.readAuthorizationModels()).authorization_models).toEqual([]);
  await expect(blog.readAuthorizationModel({ authorizationModelId: ids[0] })).rejects.toMatchObject(
    {
      apiErrorCode: 'authorization_model_not_found',
    },
  );
});

test("what is written or deleted in one store changes no other, and the policy's tuples are in all", async () => {
  const pdp = await start();
  const [shop, blog] = [await newStore(pdp, 'shop'), await newStore(pdp, 'blog')];
  const [given, written] = [tuple('user:ada viewer doc:0'), tuple('user:ada viewer doc:1')];
  const listing = { user: 'user:ada', relation: 'viewer', type: 'doc' };
  await shop.write({ writes: [written], deletes: [given] });
  expect((await shop.listObjects(listing)).objects).toEqual(['doc:1']);
  expect((await blog.listObjects(listing)).objects).toEqual(['doc:0']);
  expect((await blog.read()).tuples.map(({ key }) => key)).toEqual([given]);
  await blog.writeTuples([written]);
  await blog.deleteTuples([written]);
  expect([(await shop.check(written)).allowed, (await blog.check(written)).allowed]).toEqual([
    true,
    false,
  ]);
});

test('a deleted store loses its tuples, and a rollback brings back both', async () => {
  const pdp = await start();
  const shop = await newStore(pdp, 'shop');
  const written = tuple('user:ada viewer doc:1');
  await shop.writeTuples([written]);
  await pdp.checkpoint();
  await newStore(pdp, 'blog');
  await shop.deleteStore();
  await expect(shop.getStore()).rejects.toMatchObject({ statusCode: 404 });
  expect((await shop.check(written)).allowed).toBe(false);
  await pdp.rollback();
  expect((await shop.listStores()).stores.map(({ name }) => name)).toEqual(['shop']);
  expect((await shop.check(written)).allowed).toBe(true);
});
