import { expect, test } from 'vitest';
import { fingerprint } from '#contracts/text/credentials.js';
import { catalogue } from '../src/dialects/catalogue.js';
import { bearer, check, emulator, GRANTED, outcome, send } from './emulator.js';
import { rawCheck } from './raw-socket.js';

async function pair(options = {}) {
  const real = await emulator(options);
  return { real, front: await emulator({ policy: {}, upstream: real.baseUrl }) };
}

test("verdicts and refusals come from the upstream, which gets the caller's headers", async () => {
  const { real, front } = await pair({ production: true });
  expect((await check(front)).status).toBe(401);
  const headers = {
    ...bearer('t'),
    'idempotency-key': 'k',
    'correlation-id': 'c',
    'x-pdp-latency': '1',
  };
  expect(await outcome(front, GRANTED, headers)).toBe('granted');
  expect((await check(front, GRANTED, headers)).headers['idempotency-replayed']).toBe('true');
  const { request } = (await real.journal()).entries[1];
  expect(request).toMatchObject({
    body: GRANTED,
    headers: { authorization: `Bearer ${fingerprint('t')}`, 'correlation-id': 'c' },
  });
  expect(request.headers).not.toHaveProperty('x-pdp-latency');
  expect((await send('GET', front.jwksUri)).json).toEqual((await send('GET', real.jwksUri)).json);
});

test("rules and the journal see the upstream's verdict", async () => {
  const { front } = await pair();
  await front.setFaults([{ match: { outcome: 'granted', subject: 'user:ada' }, fault: 'step-up' }]);
  expect(await outcome(front, GRANTED)).toBe('step-up');
  expect((await front.journal()).entries).toMatchObject([{ outcome: 'granted', fault: 'step-up' }]);
});

test('an upstream that is down gives a 502 under every fault, never a verdict', async () => {
  const { real, front } = await pair();
  await real.close();
  for (const { name } of [{ name: 'none' }, ...catalogue()]) {
    expect((await check(front, GRANTED, { 'x-pdp-fault': name })).json).toMatchObject({
      status: 502,
    });
  }
});

test.each(['reset', 'short-content', 'bad-chunk', 'garbage'])(
  'an upstream with %s gives a 502',
  async (fault) => {
    expect((await check((await pair({ fault })).front)).status).toBe(502);
  },
);

test('a caller that leaves, or a reset, ends the request to the upstream', async () => {
  const { real, front } = await pair({ fault: 'hang' });
  const [leaver, other] = [rawCheck(front), rawCheck(front)];
  await real.waitForRequests(2);
  leaver.socket.destroy();
  await real.waitForRequests(1, { pending: false });
  await front.reset();
  await other.ended;
  await expect(front.setStepUp(['*'])).rejects.toThrow('the upstream PDP decides');
  expect((await front.journal()).entries).toEqual([]);
  expect(await real.waitForRequests(2, { pending: false })).toMatchObject([
    { clientLeft: true },
    { clientLeft: true },
  ]);
});
