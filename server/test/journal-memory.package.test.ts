// The journal under floods, which take too long for the everyday suite.
import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { connectPdp } from '#contracts/index.js';
import { serve } from './command-line.js';
import { check, control, GRANTED } from './emulator.js';
import { flood } from './flood.js';

const MB = 1024 * 1024;
const SMALL_HEAP = { node: ['--max-old-space-size=64'] };

const floodChecks = ({ baseUrl }, count, query) =>
  flood(`${baseUrl}/decisions/check`, count, (n) => ({ body: query(n) }));

test('under 100,000 requests and a 64 MB heap, the journal keeps the last 1,000', async () => {
  const { url, baseUrl } = await serve(['--quiet'], SMALL_HEAP);
  await floodChecks({ baseUrl }, 100_000, (n) => ({ ...GRANTED, context: { n } }));
  const { entries, dropped } = await connectPdp(url).journal();
  expect([entries.length, dropped, entries[0].id, entries.at(-1).id]).toEqual([
    1000, 99_000, 99_001, 100_000,
  ]);
});

test('under 1 MB bodies and a 64 MB heap, the journal stays within 8 MB', async () => {
  const pdp = await serve(['--quiet'], SMALL_HEAP);
  for (let n = 0; n < 240; n += 1) {
    const text = String(n).padEnd(MB - 200, 'x');
    const fields = [
      { context: { text } },
      { resource: text },
      { organization: [text] },
      { subject: { type: text, id: 'a' } },
    ];
    expect((await check(pdp, { ...GRANTED, ...fields[n % 4] })).status).toBe(200);
  }
  const { text, json } = await control(pdp, 'GET', '/journal');
  expect(text.length).toBeLessThan(8 * MB);
  expect(json.entries.at(-1)).toMatchObject({ id: 240, request: { truncated: true } });
});

test('a reader that has stopped loses events rather than filling memory', async () => {
  const pdp = await serve(['--quiet'], SMALL_HEAP);
  const reader = connect(Number(new URL(pdp.url).port), '127.0.0.1');
  onTestFinished(() => void reader.destroy());
  reader.write('GET /__pdp/events HTTP/1.1\r\nhost: localhost\r\n\r\n');
  await once(reader, 'readable');
  // 150 MB of events, were they all kept.
  await floodChecks(pdp, 5000, () => ({ ...GRANTED, context: { text: 'x'.repeat(15_000) } }));
  expect((await connectPdp(pdp.url).stats()).requests).toBe(5000);
});

test('contexts of many small objects fit a 64 MB heap, and still read back whole', async () => {
  const pdp = await serve(['--quiet'], SMALL_HEAP);
  const context = { many: Array(5300).fill({}) };
  await floodChecks(pdp, 400, () => ({ ...GRANTED, context }));
  await check(pdp, { ...GRANTED, context: { a: 1 }, padding: 'x'.repeat(20_000) });
  const { entries } = await connectPdp(pdp.url).journal({ limit: 2 });
  expect(entries.map(({ query }) => query.context)).toEqual([context, { a: 1 }]);
});
