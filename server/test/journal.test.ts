import { Value } from '@sinclair/typebox/value';
import { expect, test } from 'vitest';
import { fingerprint } from '#contracts/secrets/fingerprint.js';
import { Journal, Stats } from '#contracts/index.js';
import { bearer, check, control, DENIED, emulator, GRANTED, send, STEP_UP } from './emulator.js';

test('entries hold the request as sent and can be filtered, and the stats count them', async () => {
  const pdp = await emulator({
    faults: [{ match: { outcome: 'denied' }, fault: 'status-500', latency: 5 }],
  });
  for (const query of [GRANTED, STEP_UP, DENIED]) await check(pdp, query);
  const journal = await pdp.journal();
  expect(Value.Check(Journal, journal)).toBe(true);
  expect(journal.entries[2]).toMatchObject({
    request: { method: 'POST', path: '/api/iam/v1/decisions/check', body: DENIED },
    query: { subject: 'user:eve' },
    verdict: { allowed: false },
    status: 500,
    fault: 'status-500',
    latencyMs: 5,
    clientLeft: false,
  });
  const ids = async (filter) => (await pdp.journal(filter)).entries.map(({ id }) => id);
  expect(await ids({ subject: 'user:a*' })).toEqual([1, 2]);
  expect(await ids({ outcome: 'step-up' })).toEqual([2]);
  expect(await ids({ fault: 'status-*' })).toEqual([3]);
  expect([await ids({ since: 1 }), await ids({ limit: 1 })]).toEqual([[2, 3], [3]]);

  const stats = await pdp.stats();
  expect(Value.Check(Stats, stats)).toBe(true);
  expect(stats).toMatchObject({
    requests: 3,
    outcomes: { granted: 1, denied: 1, 'step-up': 1 },
    faults: { 'status-500': 1 },
  });
  expect(stats.latencyMs.max).toBe(
    Math.max(...journal.entries.map(({ durationMs }) => durationMs)),
  );
  await pdp.clearJournal();
  await expect(pdp.waitForRequests(1, { waitMs: 0 })).rejects.toThrow('0 came');
});

test('the journal holds no credentials', async () => {
  const pdp = await emulator();
  const form = { 'content-type': 'application/x-www-form-urlencoded' };
  await check(pdp, GRANTED, {
    ...bearer('s3cret'),
    cookie: 'id=s3cret',
    'x-api-key': 's3cret',
    'proxy-authorization': 's3cret x',
  });
  await send('POST', `${pdp.baseUrl}/decisions/check?access_token=s3cret`, GRANTED, {
    authorization: 's3cret',
  });
  const { json } = await send(
    'POST',
    pdp.tokenUrl,
    'grant_type=client_credentials&client_id=a&client_secret=s3cret',
    form,
  );
  await send('POST', pdp.tokenUrl, { client_secret: 's3cret=' });
  await send('POST', `${pdp.url}/oauth/tokn`, 'client_secret=s3cret', form);
  await send('POST', `${pdp.url}/oauth/revoke`, `client_id=a&token=${json.access_token}`, form);
  const { text, json: journal } = await control(pdp, 'GET', '/journal');
  expect(journal.entries).toHaveLength(6);
  expect(text).not.toContain('s3cret');
  expect(text).not.toContain(json.access_token);
  expect(journal.entries[0].request.headers.authorization).toBe(`Bearer ${fingerprint('s3cret')}`);
});

test('events bring each entry, and a pending one again when it ends', async () => {
  const pdp = await emulator({ faults: [{ fault: 'hold', after: 1 }] });
  const events = await pdp.events();
  const answers = check(pdp).then(() => check(pdp));
  const seen = [];
  for await (const { id, pending } of events) {
    if (pending) await pdp.release();
    if (seen.push([id, pending]) === 3) break;
  }
  await answers;
  expect(seen).toEqual([
    [1, false],
    [2, true],
    [2, false],
  ]);
});

test('secrets sent to the wrong path, as multipart, or under other names stay out too', async () => {
  const pdp = await emulator();
  const multipart = { 'content-type': 'multipart/form-data; boundary=b' };
  await send('POST', `${pdp.baseUrl}/oauth/token`, { client_secret: 's3cret' });
  await send('POST', `${pdp.baseUrl}/login`, '--b\r\n\r\ns3cret\r\n--b--', multipart);
  await send('POST', `${pdp.baseUrl}/decisions/check?key=s3cret`, 'x-y=1&client_secret=s3cret');
  await check(pdp, GRANTED, {
    referer: 'http://app/?access_token=s3cret',
    'x-credential': 's3cret',
  });
  const { text, json } = await control(pdp, 'GET', '/journal');
  expect(json.entries).toHaveLength(4);
  expect(text).not.toContain('s3cret');
});
