import { pbkdf2Sync } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as standIn from '../src/fetch/stand-ins/crypto.js';
import { digestOf } from '../src/policy/credentials.js';
import { check, emulator, outcome } from './emulator.js';
import { folder } from './files.js';

const KEY = 'q7Zk2VxP9mWb4TfH8sLd3NcR6yJg5EuA';
/** Written by version 0.1.0, from these contexts. */
const UNSALTED = readFileSync(new URL('data/unsalted-recording.yaml', import.meta.url), 'utf8');
const OLD_CONTEXTS = [
  { password: 'hunter2' },
  { headers: { Authorization: ['Bearer abc'], cookie: '' }, who: 'Bearer x', jwt: 'eyJa.b.c' },
  { api_key: { a: 'one' }, newPwd: 'plain then', link: KEY, pin: 1234 },
  { newPwd: 'only plain' },
];

const query = (context) => ({ subject: { type: 'user', id: 'ada' }, permission: 'view', context });
const saltsOf = (text) => [...new Set(text.match(/(?<=hidden:)[\da-f]{32}(?=:)/g))];

async function record(path, contexts) {
  const real = await emulator({ policy: { rules: [{ permissions: ['view'] }] } });
  const front = await emulator({ policy: {}, upstream: real.baseUrl, record: path });
  for (const context of contexts) await check(front, query(context));
  return readFileSync(path, 'utf8');
}

async function replay(path, contexts) {
  const pdp = await emulator({ policy: path });
  return Promise.all(contexts.map((context) => outcome(pdp, query(context))));
}

test('secrets are found by name and form, and ids and amounts stay', async () => {
  const path = folder({})('r.yaml');
  const kept = {
    orderId: 'Zx8Cv2Bn6Mq1Wk5Rt9Yp3Ls7Df4Gh0Jw',
    session: { plan: 'Basic plan' },
    max_tokens: 500,
  };
  const context = { newPwd: 'hush', otp: 918273645, db: 'pg://a:hush@db', link: KEY, ...kept };
  const text = await record(path, [context]);
  expect(text).not.toMatch(RegExp(`hush|918273645|${KEY}`));
  expect(text).toContain(JSON.stringify(kept).slice(1));
  expect(
    await replay(path, [context, { ...context, newPwd: 'Hush' }, { ...context, otp: '918273645' }]),
  ).toEqual(['granted', 'denied', 'denied']);
});

test('each file has one salt of its own, over any number of runs', async () => {
  const file = folder({});
  await record(file('a.yaml'), [{ password: 'one' }]);
  const first = saltsOf(await record(file('a.yaml'), [{ password: 'two' }]));
  const second = saltsOf(await record(file('b.yaml'), [{ password: 'one' }]));
  expect([first.length, second.length]).toEqual([1, 1]);
  expect(first).not.toEqual(second);
});

test('an unsalted recording replays whole, also once salted entries are added', async () => {
  const path = folder({ 'r.yaml': UNSALTED })('r.yaml');
  const granted = OLD_CONTEXTS.map(() => 'granted');
  expect(await replay(path, OLD_CONTEXTS)).toEqual(granted);
  const text = await record(path, [{ password: 'new' }]);
  expect([text.startsWith(UNSALTED), saltsOf(text).length]).toEqual([true, 1]);
  expect(await replay(path, [...OLD_CONTEXTS, { password: 'new' }, { password: 'other' }])).toEqual(
    [...granted, 'granted', 'denied'],
  );
});

test('the warning about an unrecorded query shows no secret', async () => {
  const pdp = await emulator({ policy: folder({ 'r.yaml': UNSALTED })('r.yaml') });
  await check(pdp, query({ pwd: 'hush' }));
  const { warnings } = (await pdp.journal()).entries[0];
  expect(warnings.find(({ kind }) => kind === 'unrecorded-query').message).toContain(
    '"pwd":"hidden"',
  );
});

test('digests stay as files have them, in a browser too', () => {
  const salt = '0'.repeat(32);
  expect([digestOf('hunter2', salt), digestOf(KEY, salt)]).toEqual([
    `hidden:${salt}:fb1aca45ffca9cdc64968e58cfa88d36`,
    `hidden:${salt}:eaeaa12aca0dd7948389918f5ab19494`,
  ]);
  expect(standIn.pbkdf2Sync('a', salt, 3, 16).toString()).toBe(
    pbkdf2Sync('a', salt, 3, 16, 'sha256').toString('hex'),
  );
});
