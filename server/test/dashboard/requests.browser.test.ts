import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { eventually, browserForFile } from '../browser.js';
import { bearer, check, DENIED, emulator, GRANTED, STEP_UP } from '../emulator.js';
import { button, connection, count, details, rows, sh, verdict } from './parts.js';

const { open } = browserForFile();
const proper = (key) => ({ ...bearer('a-secret'), 'idempotency-key': key });

test('an empty page offers a curl line that works, and then lists that request', async () => {
  const pdp = await emulator({
    production: true,
    policy: { grants: [{ subject: 'robot:r2', permission: 'door:open' }] },
  });
  const page = await open(pdp.url);
  const line = await page.getByText(/^curl .*door:open/).textContent();
  expect(JSON.parse(await sh(line)).data.allowed).toBe(true);
  await eventually(() => rows(page).allTextContents()).toEqual([
    expect.stringMatching(/Granted.*robot:r2.*door:open.*200/),
  ]);
});

test('earlier and live requests are listed once each, counted, and filtered', async () => {
  const pdp = await emulator();
  await check(pdp, GRANTED, proper('1'));
  const page = await open(pdp.url);
  await eventually(() => connection(page)).toBe('Live');
  await check(pdp, STEP_UP, proper('2'));
  await check(pdp, DENIED, { ...proper('3'), 'x-pdp-fault': 'status-503' });
  await check(pdp, { ...GRANTED, permission: 'shop:item.veiw' }, proper('4'));

  await eventually(() => rows(page).allTextContents()).toEqual([
    expect.stringMatching(/Denied.*shop:item.veiw1 warning/),
    expect.stringMatching(/Denied.*user:eve.*status-503/),
    expect.stringMatching(/Step-up.*shop:item.delete/),
    expect.stringMatching(/Granted.*shop:item.view/),
  ]);
  const expected = {
    All: 4,
    Granted: 1,
    'Step-up': 1,
    'Policy denied': 2,
    'Faults sent': 1,
    Warnings: 1,
  };
  for (const [label, number] of Object.entries(expected).reverse()) {
    await eventually(() => count(page, label).locator('strong').textContent()).toBe(`${number}`);
    await count(page, label).click();
    expect(await rows(page).count()).toBe(number);
  }

  await page.getByLabel('Filter requests').fill('ADA -delete -veiw');
  expect(await rows(page).allTextContents()).toEqual([expect.stringContaining('Granted')]);
  await page.getByLabel('Filter requests').fill('nobody');
  await button(page, 'Show all').click();
  expect(await rows(page).count()).toBe(4);

  await rows(page).first().click();
  expect(await details(page).textContent()).toMatch(
    /Denied by default.*Did you mean "shop:item.view"/,
  );
  await button(page, 'Open in the playground').click();
  await eventually(() => verdict(page)).toContain('nothing permits shop:item.veiw for user:ada');
});

test('a warning that requests for several permissions share is shown once, and not in their rows', async () => {
  const pdp = await emulator();
  for (const query of [GRANTED, STEP_UP, { ...GRANTED, permission: 'shop:item.veiw' }])
    await check(pdp, query);
  const page = await open(pdp.url);
  await eventually(() =>
    page.getByRole('list', { name: 'Repeated warnings' }).textContent(),
  ).toMatch(/^3 requests: /);
  expect((await rows(page).allTextContents()).map((text) => text.includes('warning'))).toEqual([
    true,
    false,
    false,
  ]);
});

test('refused and abandoned requests are counted, and can be listed', async () => {
  const pdp = await emulator({ rateLimit: '1/h' });
  const leaving = new AbortController();
  const sent = { method: 'POST', body: JSON.stringify(GRANTED), signal: leaving.signal };
  fetch(`${pdp.baseUrl}/decisions/check`, { ...sent, headers: { 'x-pdp-latency': '10m' } }).catch(
    () => {},
  );
  await pdp.waitForRequests(1);
  leaving.abort();
  for (const query of [GRANTED, DENIED]) await check(pdp, query);

  const page = await open(pdp.url);
  await eventually(() => count(page, 'Client left').textContent()).toBe('Client left 1 33.3%');
  expect(await count(page, 'HTTP errors').textContent()).toBe('HTTP errors 2 2 × 429');
  await count(page, 'HTTP errors').click();
  expect(await rows(page).count()).toBe(2);
  await count(page, 'Client left').click();
  await eventually(() => rows(page).allTextContents()).toEqual([
    expect.stringContaining('client left'),
  ]);
});

test("an upstream's explanation may be anything", async () => {
  const odd = ['a text', { why: 'no' }, [{ why: 'no' }, 7, null], 7];
  const left = [...odd];
  const upstream = createServer((_request, response) => {
    response.setHeader('content-type', 'application/json');
    response.end(JSON.stringify({ data: { allowed: true, explanation: left.shift() } }));
  });
  await once(upstream.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void upstream.close());
  const pdp = await emulator({
    upstream: `http://127.0.0.1:${upstream.address().port}/api/iam/v1`,
  });
  while (left.length > 0) expect((await check(pdp)).status).toBe(200);

  const page = await open(pdp.url);
  for (const place of odd.keys()) {
    await rows(page).nth(place).click();
    expect(await details(page).textContent()).toMatch(/Granted.*user:ada.*As sent/);
  }
});

test('an entry that cannot be drawn spoils only its own place', async () => {
  const pdp = await emulator();
  for (let i = 0; i < 3; i += 1) await check(pdp);
  const journal = await pdp.journal();
  journal.entries[0].outcome = 'perhaps';
  journal.entries[1].request.headers = null;
  journal.entries[2].items[0].explanation = { why: ['no'] };
  const page = await open(pdp.url);
  await page.route('**/__pdp/journal', (route) => route.fulfill({ json: journal }));
  await page.reload();

  expect(await rows(page).nth(2).textContent()).toBe('This request cannot be shown.');
  await rows(page).nth(1).click();
  expect(await details(page).textContent()).toContain('Here is its journal entry');
  await rows(page).nth(0).click();
  expect(await details(page).textContent()).toContain('{"why":["no"]}');
});

test.each([360, 1366])('the resource shows in a window %i pixels wide', async (width) => {
  const pdp = await emulator();
  await check(pdp, { ...GRANTED, resource: 'item:7' });
  const page = await open(pdp.url, { viewport: { width, height: 768 } });
  // A narrow window shows an open request in place of the list.
  await (width > 900 ? rows(page).click() : rows(page).waitFor());
  const cell = rows(page).getByText('item:7');
  expect(await cell.isVisible()).toBe(true);
  expect(await cell.evaluate((shown) => shown.scrollWidth <= shown.clientWidth)).toBe(true);
});

test('the plot draws a delay, and the percentiles are those of the emulator', async () => {
  const pdp = await emulator();
  const page = await open(pdp.url);
  const latency = page.getByRole('region', { name: 'Latency' });
  await latency.getByText('No request ended').waitFor();
  const colouredPixels = () =>
    latency.locator('canvas').evaluate((canvas) => {
      const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
      return data.filter(
        (red, at) => at % 4 === 0 && data[at + 3] > 200 && Math.abs(red - data[at + 2]) > 100,
      ).length;
    });
  expect(await colouredPixels()).toBe(0);

  await check(pdp, GRANTED, { 'x-pdp-latency': '1s' });
  const seconds = Number(((await pdp.stats()).latencyMs.p50 / 1000).toPrecision(3));
  await eventually(async () =>
    parseFloat(await latency.locator('dd').first().textContent()),
  ).toBeCloseTo(seconds, 1);
  await eventually(colouredPixels).toBeGreaterThan(0);
});

test('names stay text in the page, and one argument in a curl line that repeats the request', async () => {
  const id = `<img src=x onerror="document.title='hit'">'; echo hit; '$(echo hit)`;
  const permission = '<script>document.title="hit"</script> `echo hit` "it\'s" \\';
  const policy = { grants: [{ subject: `user:${id}`, permission }] };
  const pdp = await emulator({ policy, production: true });
  const body = { subject: { type: 'user', id }, permission, context: { text: '\u202e\u009b\n' } };
  await check(pdp, body, { ...proper('first'), 'x-note': `it's "quoted"` });

  const page = await open(pdp.url);
  await rows(page).click();
  expect(await rows(page).textContent()).toContain(`user:${id}${permission}`);
  expect(await details(page).textContent()).toContain(permission);
  const line = await details(page)
    .getByText(/^curl /)
    .textContent();
  expect(line).toContain('Bearer YOUR_TOKEN');
  expect(await page.content()).not.toContain('a-secret');
  expect(await page.locator('main img, main script').count()).toBe(0);

  expect(JSON.parse(await sh(line)).data.allowed).toBe(true);
  const [first, again] = (await pdp.journal()).entries.map(({ request }) => request);
  expect(again.body).toEqual(body);
  expect(again.headers['x-note']).toBe(`it's "quoted"`);
  expect(again.headers['idempotency-key']).not.toBe(first.headers['idempotency-key']);

  await button(page, 'Open in the playground').click();
  await eventually(() => verdict(page)).toContain(permission);
  expect(await page.getByRole('rowheader').textContent()).toBe(`user:${id}`);
  expect(await page.locator('main img, main script').count()).toBe(0);
  expect(await page.title()).toBe('pdpkit');
});

test('the copied curl line can bring the same fault back', async () => {
  const pdp = await emulator({ faults: [{ fault: 'status-502', times: 1 }] });
  await check(pdp);
  const page = await open(pdp.url, { permissions: ['clipboard-read', 'clipboard-write'] });
  await rows(page).click();
  await page.getByLabel('With the same fault').check();
  await button(page, 'Copy the curl line').click();
  await page.getByText('Copied').waitFor();
  const line = await page.evaluate(() => navigator.clipboard.readText());
  expect(JSON.parse(await sh(line)).status).toBe(502);
});

test('the keyboard walks the list, which holds still meanwhile', async () => {
  const pdp = await emulator();
  for (const query of [DENIED, GRANTED]) await check(pdp, query);
  const page = await open(pdp.url);
  await eventually(() => rows(page).count()).toBe(2);
  await button(page, 'Clear').focus();
  for (const key of ['Tab', 'ArrowDown', 'Enter']) await page.keyboard.press(key);
  expect(await details(page).textContent()).toContain('user:eve');

  await check(pdp, STEP_UP);
  await button(page, 'Resume (1 new)').waitFor();
  await page.keyboard.press('Escape');
  expect(await details(page).count()).toBe(0);
  expect(await page.locator('tr:focus-within').textContent()).toContain('user:eve');
  expect(await rows(page).count()).toBe(2);
  await button(page, 'Resume (1 new)').press('Enter');
  await eventually(() => rows(page).count()).toBe(3);
});

test('Clear empties the list and closes the open request, and keeps the filter', async () => {
  const pdp = await emulator();
  await check(pdp, DENIED);
  const page = await open(pdp.url);
  await page.getByLabel('Filter requests').fill('eve');
  await rows(page).click();
  await button(page, 'Pause').click();
  await button(page, 'Clear').click();
  await page.getByText('Waiting for the first request').waitFor();
  expect(await details(page).count()).toBe(0);
  for (const query of [GRANTED, DENIED]) await check(pdp, query);
  await eventually(() => rows(page).allTextContents()).toEqual([expect.stringContaining('eve')]);
});

test('after thousands of requests the page holds few rows, true counts and the newest request', async () => {
  const pdp = await emulator();
  const page = await open(pdp.url);
  await eventually(() => connection(page)).toBe('Live');
  await Promise.all(
    Array.from({ length: 10 }, async () => {
      for (let sent = 0; sent < 500; sent += 1) await check(pdp);
    }),
  );
  await eventually(() => count(page, 'Granted').locator('strong').textContent()).toBe('5,000');
  await check(pdp, DENIED);
  await eventually(() => rows(page).first().textContent()).toContain('user:eve');
  expect(await rows(page).count()).toBe(50);
  await page.getByRole('button', { name: /^Show older/ }).click();
  expect(await rows(page).count()).toBe(250);
});

test.each([360, 768, 1024])('nothing sticks out of a window %i pixels wide', async (width) => {
  const long = 'x'.repeat(240);
  const pdp = await emulator({
    stepUp: long,
    policy: { grants: [{ subject: `user:${long}`, permission: long }] },
  });
  await check(pdp, { subject: { id: long }, permission: long, resource: long });
  const page = await open(pdp.url, { viewport: { width, height: 800 } });
  const pageWidth = () => page.evaluate(() => document.documentElement.scrollWidth);
  await rows(page).click();
  expect(await pageWidth()).toBeLessThanOrEqual(width);
  await button(page, 'Open in the playground').click();
  await page.getByRole('rowheader').waitFor();
  await eventually(() => verdict(page)).toContain('Step-up');
  expect(await pageWidth()).toBeLessThanOrEqual(width);
});
