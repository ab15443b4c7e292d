import { expect, test } from 'vitest';
import { DIALECTS } from '#contracts/schemas/dialects.js';
import { catalogue } from '../../src/dialects/catalogue.js';
import { browserForFile, eventually } from '../browser.js';
import { ada, check, emulator, send } from '../emulator.js';
import { button, count, details, items, rows, sh, verdict } from './parts.js';

const { open } = browserForFile();

const policy = {
  grants: [{ subject: 'user:ada', permission: 'view' }],
  rules: [{ name: 'owners', permissions: ['edit'], if: 'resource.properties.owner == subject.id' }],
};

function askBatch(pdp, owners) {
  const evaluations = owners.map((owner, id) => ({
    resource: { type: 'doc', id: `${id}`, properties: { owner } },
  }));
  return send('POST', `${pdp.url}/access/v1/evaluations`, {
    subject: ada,
    action: { name: 'edit' },
    evaluations,
  });
}

test.each(DIALECTS)(
  'in %s, the first hint, the repeat line and the fault switch all work',
  async (dialect) => {
    const pdp = await (await emulator({ policy, dialect, production: true })).createSandbox();
    const page = await open(pdp.url);
    await sh(await page.getByText(/^curl /).textContent());
    await eventually(() => rows(page).allTextContents()).toEqual([
      expect.stringMatching(new RegExp(`${dialect}Granted.*user:ada.*view.*200`)),
    ]);

    const fault = page.getByLabel('Fault on every decision');
    const names = catalogue(dialect).map(({ name }) => name);
    expect(await fault.locator('option').allTextContents()).toEqual(['None', ...names]);
    await fault.selectOption('deny');
    await eventually(() => page.title()).toContain('Faults on');

    await rows(page).click();
    expect(await details(page).textContent()).toContain('Permitted by grants[0]');
    await sh(
      await details(page)
        .getByText(/^curl /)
        .textContent(),
    );
    const [first, again] = (await pdp.journal()).entries;
    expect(again).toMatchObject({ dialect, query: first.query, outcome: 'granted', fault: 'deny' });
  },
);

test('another dialect can be chosen for the hint and the list of faults', async () => {
  const pdp = await emulator({ policy });
  const page = await open(pdp.url);
  await page.getByLabel('Dialect of the example').selectOption('authzen');
  await page.getByText(/^curl .*access\/v1\/evaluation/).waitFor();
  await page.getByLabel('Fault on every decision').selectOption('item-missing');
  await page.getByLabel('Dialect whose faults are listed').selectOption('laravel');
  await page.getByText('It does not apply in laravel').waitFor();
});

test("a batch shows each item's outcome, explanation and fault, and is filtered by its items", async () => {
  const pdp = await emulator({
    policy,
    faults: [{ match: { resource: 'doc:2' }, fault: 'item-error' }],
  });
  await check(pdp, { subject: ada, permission: 'view' });
  await askBatch(pdp, ['ada', 'bo', 'ada']);
  const page = await open(pdp.url);
  await eventually(() => rows(page).first().textContent()).toMatch(
    /authzen2 granted 1 denied user:adaeditdoc:0, doc:1, doc:2item-error/,
  );
  expect(await count(page, 'Granted').textContent()).toBe('Granted 3 75%');

  for (const [search, matching] of [
    ['doc:1 denied', 1],
    ['doc:1 granted', 0],
    ['laravel', 1],
    ['edit -batch', 0],
  ]) {
    await page.getByLabel('Filter requests').fill(search);
    expect([search, await rows(page).count()]).toEqual([search, matching]);
  }
  await page.getByLabel('Filter requests').fill('');
  await count(page, 'Policy denied').click();
  await rows(page).click();
  expect(await items(page).allTextContents()).toEqual([
    expect.stringMatching(/^Granteduser:ada · edit · doc:0.*Permitted.*owners/),
    expect.stringMatching(/^Denieduser:ada · edit · doc:1.*Denied by default/),
    expect.stringMatching(/^Granteditem-erroruser:ada · edit · doc:2/),
  ]);

  await items(page).last().locator('summary').click();
  await button(items(page).last(), 'Open in the playground').click();
  await eventually(() => verdict(page)).toMatch(/^Granted.*owners/);
  await button(page, 'user:ada, edit: granted').waitFor();
  await page.getByLabel('Properties').fill('{"resource": {"owner": "bo"}}');
  await eventually(() => verdict(page)).toMatch(/^Denied/);
  await button(page, 'user:ada, edit: denied').waitFor();
  await page.getByLabel('Properties').fill('{"owner": "bo"}');
  expect(await verdict(page)).toContain('under "subject", "action" or "resource"');
});

test('a long batch is shown a page at a time', async () => {
  const pdp = await emulator({ policy });
  await askBatch(pdp, Array(60).fill('ada'));
  const page = await open(pdp.url);
  await rows(page).click();
  expect(await items(page).count()).toBe(50);
  await button(page, 'Show more items (10 left)').click();
  expect(await items(page).count()).toBe(60);
});
