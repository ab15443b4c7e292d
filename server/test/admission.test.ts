import { Agent, request } from 'undici';
import { describe, expect, onTestFinished, test } from 'vitest';
import {
  ada,
  asSdk,
  bearer,
  check,
  emulator,
  GRANTED,
  outcome,
  post,
  send,
  STEP_UP,
  warningKinds,
} from './emulator.js';

const proper = { ...bearer('t'), 'idempotency-key': 'k' };

describe('--production', () => {
  test('demands a token, then an idempotency key', async () => {
    const pdp = await emulator({ production: true });
    expect((await check(pdp)).json).toMatchObject({
      status: 401,
      type: 'https://iam/problems/unauthorized',
    });
    expect((await check(pdp, GRANTED, bearer('t'))).status).toBe(422);
    expect(await outcome(pdp, GRANTED, proper)).toBe('granted');
    expect((await send('GET', `${pdp.baseUrl}/health`)).status).toBe(200);
  });

  test("replays a caller's key for the same request only, until the key expires", async () => {
    const pdp = await emulator({ production: true });
    const first = await check(pdp, GRANTED, proper);
    expect(first.headers['idempotency-replayed']).toBeUndefined();
    expect(await check(pdp, GRANTED, proper)).toMatchObject({
      text: first.text,
      headers: { 'idempotency-replayed': 'true' },
    });
    expect((await check(pdp, STEP_UP, proper)).status).toBe(422);
    expect((await post(pdp, 'decisions/explain', GRANTED, proper)).status).toBe(422);
    expect((await check(pdp, STEP_UP, { ...proper, ...bearer('other') })).status).toBe(200);
    await pdp.advanceClock('25h');
    expect((await check(pdp, STEP_UP, proper)).status).toBe(200);
  });

  test('answers 409 while the first is in flight, and never stores a 5xx', async () => {
    const pdp = await emulator({
      production: true,
      faults: [
        { fault: 'status-500', times: 1 },
        { fault: 'hold', times: 2 },
      ],
    });
    expect((await check(pdp, GRANTED, proper)).status).toBe(500);
    const held = check(pdp, GRANTED, proper);
    await pdp.waitForRequests(2);
    expect((await check(pdp, GRANTED, proper)).json).toMatchObject({
      status: 409,
      type: 'https://iam/problems/conflict',
    });
    await pdp.release();
    expect((await held).headers['idempotency-replayed']).toBeUndefined();
    expect((await check(pdp, GRANTED, proper)).text).toBe((await held).text);
  });

  test('allows an address 120 requests a minute, whatever its tokens', async () => {
    const pdp = await emulator({ production: true });
    const ask = (token) => check(pdp, GRANTED, asSdk(token));
    for (let i = 0; i < 119; i += 1) await ask(`t${i}`);
    expect(await ask('last')).toMatchObject({
      status: 200,
      headers: { 'x-ratelimit-limit': '120', 'x-ratelimit-remaining': '0' },
    });
    const { status, text, headers } = await ask('another');
    expect([status, text]).toEqual([429, '{"message":"Too Many Attempts."}']);
    expect(headers).toMatchObject({
      'content-type': 'application/json',
      'retry-after': expect.stringMatching(/^([1-9]|[1-5]\d|60)$/),
      'x-ratelimit-limit': '120',
      'x-ratelimit-remaining': '0',
    });
    const opened = Date.parse((await pdp.journal()).entries[0].time) / 1000;
    expect(Math.abs(Number(headers['x-ratelimit-reset']) - opened - 60)).toBeLessThan(5);
    await pdp.advanceClock('61s');
    expect((await ask('last')).status).toBe(200);
  });

  test.runIf(process.platform === 'linux')('gives another address a count of its own', async () => {
    const pdp = await emulator({ rateLimit: '1/h' });
    const dispatcher = new Agent({ localAddress: '127.0.0.2' });
    onTestFinished(() => dispatcher.destroy());
    expect([(await check(pdp)).status, (await check(pdp)).status]).toEqual([200, 429]);
    const sent = { method: 'POST', body: JSON.stringify(GRANTED), dispatcher };
    expect((await request(`${pdp.baseUrl}/decisions/check`, sent)).statusCode).toBe(200);
  });

  test('replays while limited, and stores a 429 under its key', async () => {
    const pdp = await emulator({ production: true, rateLimit: '1/min' });
    const [early, late] = [asSdk(), asSdk()];
    const first = await check(pdp, GRANTED, early);
    expect((await check(pdp, GRANTED, late)).status).toBe(429);
    expect(await check(pdp, GRANTED, early)).toMatchObject({ status: 200, text: first.text });
    await pdp.advanceClock('61s');
    expect(await check(pdp, GRANTED, late)).toMatchObject({
      status: 429,
      headers: { 'idempotency-replayed': 'true' },
    });
    expect((await check(pdp, GRANTED, asSdk())).status).toBe(200);
  });

  test('asks for a token, a key, room in the rate limit and then the permission', async () => {
    const pdp = await emulator({ production: true, verifyTokens: true, rateLimit: '1/min' });
    const token = await pdp.mintToken({ subject: 'user:eve' });
    const statuses = [];
    for (const headers of [
      bearer('junk'),
      bearer(token),
      asSdk(token),
      asSdk(token),
      bearer(token),
    ]) {
      statuses.push((await check(pdp, GRANTED, headers)).status);
    }
    expect(statuses).toEqual([401, 422, 403, 429, 422]);
  });
});

test('the lenient mode answers a burst of 200, and warns of the 80 that production refuses', async () => {
  const pdp = await emulator();
  for (let i = 0; i < 200; i += 1) await check(pdp, GRANTED, asSdk());
  const { outcomes, warnings } = await pdp.stats();
  expect([outcomes.granted, warnings]).toEqual([200, { 'rate-limit': 80 }]);
});

test('a 401 names invalid_token only if there was a token', async () => {
  const pdp = await emulator({ verifyTokens: true });
  const challenge = async (headers) =>
    (await check(pdp, GRANTED, headers)).headers['www-authenticate'];
  expect(await challenge({})).toBe('Bearer');
  expect(await challenge(bearer('junk'))).toBe('Bearer error="invalid_token"');
});

describe('?organization=', () => {
  const policy = {
    permissions: { 'shop:item.view': {} },
    grants: [{ subject: 'user:ada', permission: 'iam:decisions.check', organization: 'acme' }],
  };
  async function ask(options, boundTo, named) {
    const pdp = await emulator({ policy, ...options });
    const token = await pdp.mintToken({ subject: ada, organization: boundTo });
    const { status } = await post(
      pdp,
      `decisions/check?organization=${named}`,
      GRANTED,
      asSdk(token),
    );
    return [status, ...(await warningKinds(pdp))];
  }

  test.each([
    [undefined, 'acme', [200], [200]],
    [undefined, 'globex', [403], [403]],
    [undefined, '', [403], [403]],
    ['acme', 'acme', [200], [200]],
    ['acme', '', [200], [200]],
    ['acme', 'globex', [403], [200, 'forbidden-caller']],
    ['globex', 'acme', [403], [403]],
  ])(
    'a token of %s that names %j gets %j in production, else %j',
    async (boundTo, named, strict, lenient) => {
      expect(await ask({ verifyTokens: true, production: true }, boundTo, named)).toEqual(strict);
      expect(await ask({ verifyTokens: true }, boundTo, named)).toEqual(lenient);
    },
  );

  test("is held against an unverified token's organization too", async () => {
    expect(await ask({ production: true }, 'acme', 'globex')).toEqual([403]);
    expect(await ask({}, 'acme', 'globex')).toEqual([200, 'forbidden-caller']);
  });
});

describe('in another dialect', () => {
  const body = {
    subject: ada,
    action: { name: 'shop:item.view' },
    resource: { type: 'item', id: '7 ' },
  };
  const evaluate = (pdp, headers?) =>
    send('POST', `${pdp.url}/access/v1/evaluation`, body, headers);

  test("the flags refuse in its shape, and Laravel's key, permission and trimming do not apply", async () => {
    const pdp = await emulator({ production: true, verifyTokens: true, rateLimit: '1/min' });
    const eve = bearer(await pdp.mintToken({ subject: 'user:eve' }));
    const [missing, granted, limited] = [
      await evaluate(pdp),
      await evaluate(pdp, eve),
      await evaluate(pdp, eve),
    ];
    expect(missing).toMatchObject({ status: 401, headers: { 'www-authenticate': 'Bearer' } });
    expect(granted.json.decision).toBe(true);
    expect(limited).toMatchObject({ status: 429, headers: { 'retry-after': expect.any(String) } });
    expect(limited.text).toContain('More than 1 requests');
    expect(missing.text + limited.text).not.toContain('iam/problems');
    expect((await pdp.journal()).entries[1].query.resource).toBe('item:7 ');
  });

  test("a burst gets none of Laravel's warnings", async () => {
    const pdp = await emulator();
    for (let i = 0; i < 125; i += 1) await evaluate(pdp);
    expect((await pdp.stats()).warnings).toEqual({});
  });
});

describe('the stats', () => {
  test('count refusals by status, also those that were delayed', async () => {
    const pdp = await emulator({ requireAuth: true, rateLimit: '1/h' });
    await check(pdp);
    await check(pdp, GRANTED, asSdk());
    await check(pdp, GRANTED, asSdk());
    await check(pdp, GRANTED, { ...asSdk(), 'x-pdp-latency': '5ms' });
    const stats = await pdp.stats();
    expect([stats.refused, stats.refusals, stats.abandoned]).toEqual([3, { 401: 1, 429: 2 }, 0]);
  });

  test('count a request that its client gave up on, unless the journal was cleared since', async () => {
    const pdp = await emulator({ fault: 'hang' });
    function hanging() {
      const controller = new AbortController();
      const sent = { method: 'POST', body: JSON.stringify(GRANTED), signal: controller.signal };
      request(`${pdp.baseUrl}/decisions/check`, sent).catch(() => {});
      return controller;
    }
    const before = hanging();
    await pdp.waitForRequests(1);
    await send('DELETE', `${pdp.url}/__pdp/journal`);
    const after = hanging();
    await pdp.waitForRequests(1);
    before.abort();
    after.abort();
    await expect.poll(() => pdp.stats(), { timeout: 10_000 }).toMatchObject({ pending: 0 });
    expect(await pdp.stats()).toMatchObject({ requests: 1, abandoned: 1, refused: 0 });
  });
});

test('a HEAD of the event stream ends at once', async () => {
  expect(await send('HEAD', `${(await emulator()).url}/__pdp/events`)).toMatchObject({
    status: 200,
    headers: { 'content-type': 'text/event-stream' },
  });
});
