import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { fingerprint } from '#contracts/secrets/fingerprint.js';
import { freePort } from '../../contracts/test/rig.js';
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

test('an upstream that leads back is refused after one round, also by way of another emulator', async () => {
  const port = Number(await freePort());
  const between = await emulator({ upstream: `http://127.0.0.1:${port}` });
  const front = await emulator({ port, upstream: between.url, fault: 'hang' });
  expect((await check(front)).json).toMatchObject({
    status: 508,
    detail: expect.stringContaining('leads back to this emulator'),
  });
  expect([(await front.stats()).requests, (await between.stats()).requests]).toEqual([2, 1]);
});

async function realPdp(answer) {
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray()).toString();
    response.setHeader('content-type', 'application/json');
    response.end(JSON.stringify(answer({ method: request.method, url: request.url, body })));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return `http://127.0.0.1:${server.address().port}`;
}

test('a route that the emulator does not know is relayed, from a sandbox too', async () => {
  const front = await emulator({ upstream: `${await realPdp((request) => request)}/base` });
  const sandbox = await front.createSandbox();
  expect((await send('PUT', `${sandbox.baseUrl}/users/7?full=1`, 'text')).json).toEqual({
    method: 'PUT',
    url: '/base/users/7?full=1',
    body: 'text',
  });
  expect((await send('GET', `${front.url}/__pdp/nothing`)).status).toBe(404);
});

test("the journal drops the fields of an upstream's verdict that have the wrong type", async () => {
  const data = { allowed: true, explanation: { why: 'so' }, matched: 'all', decision_id: 'd' };
  const front = await emulator({ upstream: await realPdp(() => ({ data })) });
  expect((await check(front)).json).toEqual({ data });
  const [{ verdict, items }] = (await front.journal()).entries;
  expect([verdict, items[0].explanation]).toEqual([{ allowed: true, decision_id: 'd' }, []]);
});

test('a request that only the upstream can read is warned of', async () => {
  const real = createServer((_, response) => response.end('{"decision":true}'));
  await once(real.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void real.close().closeAllConnections());
  const pdp = await emulator({
    dialect: 'authzen',
    upstream: `http://127.0.0.1:${real.address().port}`,
  });
  await send('POST', `${pdp.url}/access/v1/evaluation`, { subject: 'ada' });
  expect((await pdp.stats()).warnings).toEqual({ 'unread-request': 1 });
});
