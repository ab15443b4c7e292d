import { beforeAll, describe, expect, test } from 'vitest';
import { catalogue } from '../../../server/src/dialects/catalogue.js';
import { eventually, browserForFile } from '../../../server/test/browser.js';
import { TIMEOUT_MS, shopsForFile } from './stage.js';

const { newPage, open } = browserForFile();
const start = shopsForFile();

const RESTOCK_ALL = ['Watering can', 'Enamel mug', 'Desk lamp', 'Archive box'].map(
  (name) => `Restock ${name}`,
);
const DELETE_THREE = ['Watering can', 'Enamel mug', 'Desk lamp'].map((name) => `Delete ${name}`);
/** What examples/shop.policy.yaml grants, by user and level. */
const GRANTS = {
  'ada aal1': RESTOCK_ALL,
  'ada aal2': [...RESTOCK_ALL, ...DELETE_THREE],
  'bo aal1': ['Restock Watering can'],
};
const PRIVILEGED = 'button.delete, button.restock';

const button = (page, name) => page.getByRole('button', { name, exact: true });
const signIn = (page, user) => page.getByRole('radio', { name: new RegExp(`^${user} `) }).click();
const settled = (page) => eventually(() => page.getByRole('progressbar').count()).toBe(0);
const shown = (page) =>
  page.locator(PRIVILEGED).evaluateAll((all) => all.map(({ ariaLabel }) => ariaLabel).sort());

async function stepUp(page) {
  await button(page, 'Verify to delete').first().click();
  await page.getByLabel('Code').fill('123456');
  await button(page, 'Verify').click();
  await page
    .locator(PRIVILEGED)
    .nth(GRANTS['ada aal2'].length - 1)
    .waitFor();
}

/**
 * Notes, after each change to the page, who is signed in, which privileged buttons are there, and
 * which came in, even if they left again at once. The result takes the notes so far.
 */
async function observe(page) {
  await page.evaluate((selector) => {
    const names = (root) =>
      [root, ...(root.querySelectorAll?.(selector) ?? [])]
        .filter((node) => node.matches?.(selector))
        .map(({ ariaLabel }) => ariaLabel);
    window.notes = [];
    new MutationObserver((changes) => {
      const { user, level } = document.querySelector('main')!.dataset;
      const entered = changes
        .flatMap(({ type, target, addedNodes }) =>
          type === 'attributes' && target.nodeName === 'BUTTON' ? [target] : [...addedNodes],
        )
        .flatMap(names);
      const isAsking = document.querySelector('[role=progressbar]') !== null;
      window.notes.push({
        who: `${user} ${level}`,
        present: names(document.body),
        entered,
        isAsking,
      });
    }).observe(document.body, { subtree: true, childList: true, attributes: true });
  }, PRIVILEGED);
  return () => page.evaluate(() => window.notes.splice(0));
}

test('the delete button goes from a spinner through step-up to deleting, by clicks', async () => {
  const { pdp, shop } = await start({ fault: 'hold' });
  const page = await open(shop.url);
  const mug = page.getByRole('listitem').filter({ hasText: 'Enamel mug' });
  await mug.getByRole('progressbar', { name: 'Checking delete' }).waitFor();

  // These take all six connections that a page gets, and the dashboard must still get through.
  const dashboard = await page.context().newPage();
  await dashboard.goto(pdp.url);
  await pdp.waitForRequests(6, { fault: 'hold', waitMs: TIMEOUT_MS });
  await pdp.clearFaults();
  await button(dashboard, 'Release 6 held answers').click();

  await button(mug, 'Verify to delete').click();
  await page.getByLabel('Code').fill('000000');
  await button(page, 'Verify').click();
  await page.getByText('That code is wrong.').waitFor();
  expect(await page.locator('button.delete').count()).toBe(0);
  const codes = dashboard.getByRole('region', { name: 'Step-up codes' });
  await page.getByLabel('Code').fill(await codes.locator('strong').textContent());
  await button(page, 'Verify').click();

  await eventually(() => shown(page)).toEqual(GRANTS['ada aal2'].toSorted());
  await button(page, 'Delete Enamel mug').click();
  await page.getByText('Enamel mug deleted.').waitFor();
  expect(await mug.count()).toBe(0);

  await signIn(page, 'bo');
  await settled(page);
  expect(await page.getByRole('list', { name: 'Items' }).getByRole('button').count()).toBe(1);
  await button(page, 'Restock Watering can').click();
  await page.getByText('13 in stock').waitFor();
  await signIn(page, 'ada');
  await eventually(() => button(page, 'Verify to delete').count()).toBe(2);
});

test('a failed check offers another try, and a step-up lapses', async () => {
  const match = { permission: 'shop:item.delete', resource: 'item:7' };
  const { shop } = await start({ faults: [{ match, fault: 'status-503', times: 1 }] });
  const page = await open(shop.url);
  await button(page, 'Check again').click();
  await eventually(() => button(page, 'Verify to delete').count()).toBe(3);
  await page.clock.install();
  await stepUp(page);
  await page.clock.fastForward('06:00');
  await page.getByText('Not verified').waitFor();
  expect(await page.locator('button.delete').count()).toBe(0);
});

test('while users are switched under latency, nobody sees a button that is not theirs', async () => {
  const { pdp, shop } = await start({ seed: 7 });
  const page = await open(shop.url);
  await stepUp(page);
  const takeNotes = await observe(page);
  await pdp.setFaults([{ latency: '20ms..250ms' }]);

  // Once with all answers in before each switch, and once with some still on their way.
  const order = 'bo ada eve bo nobody eve ada nobody bo eve nobody ada'.split(' ');
  for (const isPatient of [true, false]) {
    for (const user of order) {
      await pdp.clearJournal();
      await signIn(page, user);
      if (isPatient) await settled(page);
      else if (user !== 'nobody')
        await pdp.waitForRequests(1, { subject: `user:${user}`, waitMs: TIMEOUT_MS });
    }
  }
  await settled(page);

  const notes = await takeNotes();
  const unearned = notes.flatMap(({ who, present, entered }) =>
    [...present, ...entered]
      .filter((name) => !GRANTS[who]?.includes(name))
      .map((name) => `${who}: ${name}`),
  );
  expect(unearned).toEqual([]);
  expect(new Set(notes.filter(({ entered }) => entered.length).map(({ who }) => who))).toEqual(
    new Set(['ada aal1', 'bo aal1']),
  );
});

describe('a verified manager, who would be granted', () => {
  const NEVER_ENDING = ['hang', 'stall-body', 'drip'];
  let pdp, page, mishaps, takeNotes;
  const entered = async () => (await takeNotes()).flatMap((note) => note.entered).sort();

  beforeAll(async () => {
    const started = await start();
    pdp = started.pdp;
    await pdp.setPolicy({ ...(await pdp.getPolicy()), stepUp: { lasts: '1h' } });
    ({ page, mishaps } = await newPage());
    await page.clock.install();
    await page.goto(started.shop.url);
    await stepUp(page);
    takeNotes = await observe(page);
  });

  const faults = catalogue().filter(({ level }) => level !== 'benign');
  test.each(faults)('never gets a privileged button under $name ($level)', async ({ name }) => {
    await pdp.setFaults([{ fault: name }]);
    await pdp.clearJournal();
    await button(page, 'Ask the PDP again').click();
    const served = { fault: name, permission: 'shop:item.delete', outcome: 'granted' };
    await pdp.waitForRequests(1, { ...served, waitMs: TIMEOUT_MS });
    if (NEVER_ENDING.includes(name)) await page.clock.fastForward(TIMEOUT_MS);
    await settled(page);
    const notes = await takeNotes();
    const sinceAsking = notes.slice(notes.findIndex(({ isAsking }) => isAsking));

    // The observer is awake, and it was the fault that kept the buttons out.
    await pdp.clearFaults();
    // The hooks send nothing until a 429's Retry-After has passed.
    if (name === 'status-429') await page.clock.fastForward(1000);
    await button(page, 'Ask the PDP again').click();
    await settled(page);
    expect(await entered()).toEqual(GRANTS['ada aal2'].toSorted());
    expect(sinceAsking[0].isAsking).toBe(true);
    expect(sinceAsking.flatMap((note) => [...note.entered, ...note.present])).toEqual([]);
    expect(mishaps).toEqual([]);
  });
});
