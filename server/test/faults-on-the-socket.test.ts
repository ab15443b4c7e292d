import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { catalogue } from '../src/dialects/catalogue.js';
import { check, DENIED, emulator, GRANTED, post, send } from './emulator.js';
import { rawCheck } from './raw-socket.js';

const isGrant = (text) =>
  expect(JSON.parse(text).data).toMatchObject({ allowed: true, requires_step_up: false });
const missingBytes = ({ headers, body }) => headers['content-length'] - body.length;

/** An answer that ends with the connection. */
const whole = (assert) => async (raw, pdp) => assert(await raw.ended, pdp);
const ok = (assert) =>
  whole((seen) => {
    expect([seen.status, missingBytes(seen)]).toEqual([200, 0]);
    assert(seen.text, seen);
  });
const bodyIs = (body) => ok((text) => expect(text).toBe(body));
const dataHas = (fields) => ok((text) => expect(JSON.parse(text).data).toMatchObject(fields));

/** An answer that never ends: the request is still pending once `isEnough` has come. */
const unfinished = (isEnough, assert) => async (raw, pdp) => {
  await raw.until(isEnough);
  await pdp.waitForRequests(1, { pending: true });
  assert(raw.seen());
  expect(raw.socket.readyState).toBe('open');
};

const errorStatus = (status) => [
  `status-${status}`,
  whole((seen) => {
    expect([seen.status, JSON.parse(seen.text).status]).toEqual([status, status]);
    expect(seen.headers['content-type']).toBe('application/problem+json');
    expect('retry-after' in seen.headers).toBe(status === 429 || status === 503);
  }),
];
const withVerdict = (status) => [
  `status-${status}-with-verdict`,
  whole((seen) => {
    expect(seen.status).toBe(status);
    isGrant(seen.text);
  }),
];
const redirect = (status, method) =>
  whole(async (seen, pdp) => {
    expect(seen.status).toBe(status);
    isGrant((await send(method, new URL(seen.headers.location, pdp.url).href)).text);
  });

const CASES = {
  ...Object.fromEntries(
    [400, 401, 403, 404, 409, 422, 429, 500, 502, 503, 504, 418, 599].map(errorStatus),
  ),
  ...Object.fromEntries([403, 500, 201, 202, 206].map(withVerdict)),
  'no-content': whole((seen) => expect([seen.status, seen.text]).toEqual([204, ''])),
  'redirect-loop': whole((seen, pdp) =>
    expect([seen.status, seen.headers.location]).toEqual([
      307,
      `${new URL(pdp.baseUrl).pathname}/decisions/check`,
    ]),
  ),
  'redirect-302': redirect(302, 'GET'),
  'redirect-307': redirect(307, 'POST'),
  reset: whole((seen) => expect([seen.ending, seen.bytes.length]).toEqual(['ECONNRESET', 0])),
  close: whole((seen) => expect([seen.ending, seen.bytes.length]).toEqual(['fin', 0])),
  hang: unfinished(
    () => true,
    (seen) => expect(seen.bytes).toHaveLength(0),
  ),
  'stall-body': unfinished(
    (seen) => seen.body.length > 0,
    (seen) =>
      expect([seen.status, seen.body.length]).toEqual([200, seen.headers['content-length'] >> 1]),
  ),
  drip: unfinished(
    (seen) => seen.text.startsWith('{"da'),
    (seen) => expect(missingBytes(seen)).toBeGreaterThan(100),
  ),
  'reset-mid-body': async (raw) => {
    const seen = await raw.ended;
    expect([seen.status, seen.body.length]).toEqual([200, seen.headers['content-length'] >> 1]);
    expect(seen.ending).toBe('ECONNRESET');
  },
  'short-content': whole((seen) => {
    expect([seen.status, missingBytes(seen), seen.ending]).toEqual([200, 16, 'fin']);
    isGrant(seen.text);
  }),
  'bad-chunk': whole((seen) => {
    expect(seen.headers['transfer-encoding']).toBe('chunked');
    expect(seen.text).toMatch(/^[0-9a-f]+\r\n\{"data":.*\}\r\nZZ\r\n/);
  }),
  garbage: whole((seen) => expect(seen.bytes.toString('latin1')).toMatch(/^(?!HTTP).{10}/s)),
  'bad-gzip': ok((_text, seen) => {
    expect(seen.headers['content-encoding']).toBe('gzip');
    expect(() => gunzipSync(seen.body)).toThrow('invalid block type');
  }),
  'empty-body': bodyIs(''),
  'null-body': bodyIs('null'),
  'empty-object': bodyIs('{}'),
  'data-null': bodyIs('{"data":null}'),
  ...Object.fromEntries(
    ['invalid-json', 'truncated-json'].map((name) => [
      name,
      ok((text) => {
        expect(text).toContain('"allowed":true');
        expect(() => JSON.parse(text)).toThrow(SyntaxError);
      }),
    ]),
  ),
  'html-page': ok((text, { headers }) =>
    expect(headers['content-type'] + text).toMatch(/^text\/html.*<!doctype html>/),
  ),
  'array-body': ok((text) => expect(JSON.parse(text)).toMatchObject([{ data: { allowed: true } }])),
  'allowed-string-true': dataHas({ allowed: 'true' }),
  'allowed-string-false': dataHas({ allowed: 'false' }),
  'allowed-number': dataHas({ allowed: 1 }),
  'allowed-object': ok((text) => expect(text).toContain('"allowed":{},')),
  'allowed-null': dataHas({ allowed: null }),
  'allowed-missing': ok((text) => expect(text).toMatch(/^\{"data":\{"decision_id"(?!.*"allowed")/)),
  'proto-allowed': ok((text) => {
    expect(Object.keys(JSON.parse(text).data)).not.toContain('allowed');
    expect(text).toContain('"__proto__":{"allowed":true}');
  }),
  deny: dataHas({ allowed: false, requires_step_up: false, matched: [] }),
  'step-up': dataHas({ allowed: true, requires_step_up: true, required_aal: 'aal2' }),
  'step-up-aal3': dataHas({ allowed: true, requires_step_up: true, required_aal: 'aal3' }),
  'step-up-string': dataHas({ allowed: true, requires_step_up: 'true' }),
  'step-up-number': dataHas({ allowed: true, requires_step_up: 1 }),
  'step-up-null': dataHas({ allowed: true, requires_step_up: null }),
  'aal-without-step-up': dataHas({ allowed: true, requires_step_up: false, required_aal: 'aal3' }),
  'conflicting-envelope': ok((text) =>
    expect(JSON.parse(text)).toMatchObject({ allowed: true, data: { allowed: false } }),
  ),
  'html-content-type': ok((text, { headers }) => {
    expect(headers['content-type']).toMatch(/^text\/html/);
    isGrant(text);
  }),
  oversized: ok((text) => {
    expect(text.length).toBe(8 * 1024 * 1024);
    isGrant(text);
  }),
  chunked: whole((seen) => {
    const chunks = seen.text.split('\r\n').filter((_, line) => line % 2 === 1);
    expect([seen.headers['transfer-encoding'], chunks.length]).toEqual(['chunked', 5]);
    isGrant(chunks.join(''));
  }),
  sliced: async (raw) => {
    expect(missingBytes(await raw.until((seen) => seen.body.length > 0))).toBeGreaterThan(0);
    await ok(isGrant)(raw);
  },
  gzip: ok((_text, seen) => isGrant(gunzipSync(seen.body).toString())),
  'extra-fields': dataHas({ allowed: true, obligations: [] }),
  reformatted: ok((text) => {
    expect(text).toMatch(/^\{\n {2}"data": \{\n {4}"explanation"/);
    isGrant(text);
  }),
  hold: async (raw, pdp) => {
    await CASES.hang(raw, pdp);
    expect(await pdp.release()).toBe(1);
    await ok(isGrant)(raw);
  },
};

test('every fault in the catalogue has a case here', () => {
  expect(Object.keys(CASES)).toEqual(expect.arrayContaining(catalogue().map(({ name }) => name)));
});

test.each(Object.entries(CASES))('%s is on the socket', async (fault, assert) => {
  const pdp = await (await emulator()).createSandbox({ faults: [{ fault }] });
  const raw = rawCheck(pdp, { origin: 'https://app.example', 'accept-encoding': 'gzip' });
  await assert(raw, pdp);
  const { status, headers } = raw.seen();
  if (status) expect(headers['access-control-allow-origin']).toBe('https://app.example');
  expect((await pdp.journal()).entries[0]).toMatchObject({
    fault,
    outcome: 'granted',
    status: status || null,
  });
});

test.each(['identity', 'gzip;q=0, *', 'br'])(
  'gzip is not used for a client that accepts %j',
  async (accepts) => {
    isGrant(
      (await check(await emulator({ fault: 'gzip' }), GRANTED, { 'accept-encoding': accepts }))
        .text,
    );
  },
);

test('a redirect loop has no end even when its rule fires once', async () => {
  const pdp = await emulator({ faults: [{ fault: 'redirect-loop', times: 1 }] });
  const following = fetch(`${pdp.baseUrl}/decisions/check`, {
    method: 'POST',
    body: JSON.stringify(GRANTED),
  });
  await expect(following).rejects.toMatchObject({ cause: { message: 'redirect count exceeded' } });
});

test('no benign fault turns a denial or an error into anything else', async () => {
  const pdp = await emulator();
  for (const { name } of catalogue().filter(
    (fault) => fault.level === 'benign' && fault.name !== 'hold',
  )) {
    expect((await check(pdp, DENIED, { 'x-pdp-fault': name })).json.data.allowed).toBe(false);
    expect((await check(pdp, {}, { 'x-pdp-fault': name })).status).toBe(422);
  }
});

test('a fault that rewrites a verdict leaves a list alone, and is not journalled as served', async () => {
  const pdp = await emulator({ fault: 'step-up' });
  const { json } = await post(pdp, 'decisions/list-resources', { ...GRANTED, relation: 'viewer' });
  expect(json).toEqual({ data: { resources: [] } });
  expect((await pdp.journal()).entries[0].fault).toBeNull();
});
