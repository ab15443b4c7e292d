import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { moveSwitch, readSwitches } from '../../dashboard/src/faults/switches.js';
import { KEPT_REQUESTS, RequestLog } from '../../dashboard/src/live/request-log.js';
import { repeatCommand } from '../../dashboard/src/requests/repeat-command.js';
import { check, control, emulator, GRANTED, send } from '../emulator.js';
import { sh } from './parts.js';

const entry = (id, durationMs) => ({
  id,
  time: new Date(1_000_000).toISOString(),
  pending: durationMs === null,
  durationMs,
});

test('a request that comes twice is counted once, and never goes back to pending', () => {
  const log = new RequestLog();
  log.add([entry(2, 10), entry(1, null), entry(3, 20)]);
  log.add([entry(1, 900), entry(2, null), entry(2, 10), entry(2, 10)]);
  expect(log.newestFirst()).toEqual([entry(3, 20), entry(2, 10), entry(1, 900)]);
  expect(log.latency.series(1_000_999).map((series) => series.at(-1))).toEqual([
    1000, 20, 900, 900,
  ]);
  expect(log.latency.series(1_120_000)[1].filter(Boolean)).toEqual([]);
});

test('the log keeps only the newest requests', () => {
  const log = new RequestLog();
  for (let id = 1; id <= 3 * KEPT_REQUESTS; id += 1) log.add([entry(id, 1)]);
  expect(log.newestFirst()).toHaveLength(KEPT_REQUESTS);
  expect(log.newestFirst()[0].id).toBe(3 * KEPT_REQUESTS);
});

test('each scenario is read as itself and as no other switch', async () => {
  const { scenarios } = (await control(await emulator(), 'GET', '/scenarios')).json;
  expect(scenarios.length).toBeGreaterThan(0);
  for (const scenario of scenarios) {
    const rules = moveSwitch(scenario.faults, scenarios, 'fault', [{ fault: 'status-503' }]);
    const { owners, ...switches } = readSwitches(rules, scenarios);
    expect(switches).toEqual({ scenario, fault: 'status-503' });
    expect(moveSwitch(rules, scenarios, 'scenario', [])).toEqual([{ fault: 'status-503' }]);
  }
});

test('a switch that is moved keeps its place among the rules', () => {
  const own = { match: { subject: 'user:bo' }, fault: 'reset' };
  expect(moveSwitch([own, { fault: 'hang' }], [], 'fault', [{ fault: 'deny' }])).toEqual([
    own,
    { fault: 'deny' },
  ]);
});

test('no curl line is offered for a body that was cut, or that a terminal would act on', async () => {
  const pdp = await emulator();
  await check(pdp, { ...GRANTED, context: { text: 'x'.repeat(20_000) } });
  await check(pdp, '\u001b[201~ not JSON');
  await send('POST', pdp.tokenUrl, 'grant_type=client_credentials&client_secret=hush');
  const options = { origin: pdp.url, idempotencyKey: 'k', withFault: false };
  expect((await pdp.journal()).entries.map((sent) => repeatCommand(sent, options))).toEqual([
    { obstacle: expect.stringContaining('too long') },
    { obstacle: expect.stringContaining('control characters') },
    { line: expect.stringContaining('&client_secret=YOUR_TOKEN'), placeholders: true },
  ]);
});

test('a query that came gzipped, or in the URL, is repeated as the same query', async () => {
  const pdp = await emulator();
  const input = { user: 'ada', action: 'shop:item.view' };
  const url = `${pdp.url}/v1/data/authz/allow`;
  await send('POST', url, gzipSync(JSON.stringify({ input })), { 'content-encoding': 'gzip' });
  await send('GET', `${url}?input=${encodeURIComponent(JSON.stringify(input))}`);
  const options = { origin: pdp.url, idempotencyKey: 'k', withFault: false };
  const lines = (await pdp.journal()).entries.map((sent) => repeatCommand(sent, options).line);
  const answers = await Promise.all(lines.map(sh));
  expect(answers).toEqual(['{"result":true}', '{"result":true}']);
});
