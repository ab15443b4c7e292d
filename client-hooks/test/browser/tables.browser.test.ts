// Long tables in Chromium, with its six connections to a host, and the hooks' default settings.
// The page's clock moves only when a test moves it, so a busy machine cannot cause a timeout.
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startPdp } from '../../../server/src/index.js';
import { browserForFile, eventually } from '../../../server/test/browser.js';
import { servePage } from './serve-page.js';

const { open } = browserForFile();
const policy = { grants: [{ subject: 'user:ada', permission: 'view' }] };

let site;
beforeAll(async () => void (site = await servePage()));
afterAll(() => site?.close());

async function showTable({ rows, fault = undefined, maxAgeMs = undefined, ...options }) {
  const pdp = await startPdp({ policy, port: 0, ...options });
  onTestFinished(() => pdp.close());
  if (fault) await pdp.setFaults([{ fault }]);
  const page = await open(site.url);
  await page.clock.install({ time: 0 });
  await page.clock.pauseAt(3_600_000);
  const table = { baseUrl: pdp.baseUrl, dialect: options.dialect, rows, maxAgeMs };
  await page.evaluate((given) => window.mountTable(given), table);

  const seen = () => page.evaluate(() => window.seen);
  const count = (state) => page.locator(`.${state}`).count();
  const quiet = () => eventually(() => seen().then(({ sent, ended }) => sent - ended)).toBe(0);

  /** Lets time pass, in steps shorter than the timeout, and each request end in no time. */
  async function pass(ms) {
    await quiet();
    for (let passed = 0; passed < ms; passed += 1000) {
      await page.clock.runFor(1000);
      await quiet();
    }
  }

  /** Answers each held request `latencyMs` after it came, and gives the time that all took. */
  async function answerAll(total, latencyMs) {
    let tookMs = 0;
    for (let answered = 0; answered < total; tookMs += latencyMs) {
      const arrived = Math.min(answered + 6, total);
      await pdp.waitForRequests(arrived, { waitMs: 45_000 });
      await page.clock.runFor(latencyMs);
      // A request that follows at once is held for the next round.
      answered += await pdp.release();
    }
    return tookMs;
  }
  return { pdp, page, seen, count, pass, answerAll };
}

test.each([100, 300])('of 200 rows at %d ms, none is ever denied', async (latencyMs) => {
  const { seen, count, answerAll } = await showTable({ rows: 200, fault: 'hold' });
  expect(await answerAll(200, latencyMs)).toBeGreaterThan(2000);
  await eventually(() => count('granted')).toBe(200);
  expect(await seen()).toMatchObject({ denials: 0, sent: 200 });
});

test('1,000 AuthZEN rows at 300 ms are granted within 4 s', async () => {
  const table = await showTable({ rows: 1000, fault: 'hold', dialect: 'authzen' });
  expect(await table.answerAll(20, 300)).toBeLessThan(4000);
  await eventually(() => table.count('granted')).toBe(1000);
  expect(await table.seen()).toMatchObject({ denials: 0, sent: 20 });
});

test('a PDP that hangs has all 200 rows denied within the timeout and a second', async () => {
  const { pdp, page, count } = await showTable({ rows: 200, fault: 'hang' });
  await pdp.waitForRequests(6, { waitMs: 45_000 });
  await page.clock.runFor(3000);
  await eventually(() => count('denied')).toBe(200);
});

test('after 3 s of outage at mount, all rows are granted within 15 s', async () => {
  const { pdp, count, pass } = await showTable({ rows: 200, fault: 'reset' });
  await pass(3000);
  await eventually(() => count('denied')).toBe(200);
  await pdp.clearFaults();
  await pass(15_000);
  await eventually(() => count('granted')).toBe(200);
});

test('in an outage 50 rows cause no storm, and ask at once on coming online', async () => {
  const { pdp, page, seen, count, pass } = await showTable({ rows: 50, fault: 'reset' });
  await pass(10_000);
  expect((await seen()).sent).toBeLessThanOrEqual(300);
  await pdp.clearFaults();
  await page.context().setOffline(true);
  await eventually(() => page.evaluate(() => navigator.onLine)).toBe(false);
  await page.context().setOffline(false);
  await eventually(() => count('granted')).toBe(50);
});

test('200 rows in production wait for Retry-After, and are then granted', async () => {
  const { pdp, seen, count, pass } = await showTable({ rows: 200, production: true });
  await pass(0);
  await eventually(() => count('denied')).toBe(80);
  await pdp.advanceClock('1m');
  await pass(62_000);
  await eventually(() => count('granted')).toBe(200);
  const { limited, early } = await seen();
  expect(limited).toBeLessThanOrEqual(6);
  expect(early).toBe(0);
});

test('50 rows whose maxAgeMs cannot fit the rate limit send nothing early, and say so', async () => {
  const { seen, pass } = await showTable({ rows: 50, maxAgeMs: 30_000, production: true });
  await pass(60_000);
  const { limited, ...rest } = await seen();
  expect(limited).toBeGreaterThan(0);
  expect(rest).toMatchObject({ early: 0, warnings: 1 });
});

test('a token is accepted right after a key rotation, although the keys are cached', async () => {
  const { pdp, page } = await showTable({ rows: 0 });
  expect((await fetch(pdp.jwksUri)).headers.get('cache-control')).toContain('max-age=300');
  async function subjectOfNewToken() {
    const token = await pdp.mintToken({ subject: 'user:ada', audience: 'shop' });
    const verify = async ([baseUrl, jwt]) =>
      (await new window.IamClient({ baseUrl }).verifyToken(jwt, { audience: 'shop' })).sub;
    return page.evaluate(verify, [pdp.baseUrl, token]);
  }
  expect(await subjectOfNewToken()).toBe('ada');
  await pdp.rotateKeys();
  expect(await subjectOfNewToken()).toBe('ada');
});
