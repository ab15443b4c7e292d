import { expect, test } from 'vitest';
import { eventually, browserForFile } from '../browser.js';
import { emulator } from '../emulator.js';
import { button, verdict } from './parts.js';

const { open } = browserForFile();

async function playground(pdp) {
  const page = await open(pdp.url);
  await page.getByRole('tab', { name: 'Requests' }).press('ArrowRight');
  return page;
}

test('the grid and the verdict follow the form, past any fault and unjournalled', async () => {
  const pdp = await emulator({ fault: 'deny' });
  const page = await playground(pdp);
  await button(page, 'user:ada, shop:item.delete: step-up').click();
  await eventually(() => verdict(page)).toMatch(/^Step-up.*needs aal2/);
  await button(page, 'aal2').click();
  await button(page, 'user:ada, shop:item.delete: granted').focus();
  for (const key of ['ArrowDown', 'ArrowRight', 'Enter']) await page.keyboard.press(key);
  await eventually(() => verdict(page)).toMatch(/^Denied.*shop:order.refund for user:bo/);

  await page.getByLabel('Organization').fill('acme');
  await page.getByLabel('Context').fill('{"amount": 300}');
  await eventually(() => verdict(page)).toMatch(/^Granted.*policy version 7/);
  await button(page, 'user:bo, shop:order.refund: granted').waitFor();

  await page.getByLabel('Context').fill('{"amount": ');
  expect(await verdict(page)).toContain('must be a JSON object');
  expect(await page.getByRole('rowheader').count()).toBe(0);
  expect((await pdp.journal()).entries).toEqual([]);
});

test('the grid follows a new policy, and pages and searches a large one', async () => {
  const pdp = await emulator({ policy: {} });
  const page = await playground(pdp);
  await page.getByText('The policy has no grants yet').waitFor();
  const grants = Array.from({ length: 20_000 }, (_, n) => ({
    subject: `user:u${n}`,
    permission: `app:p${n % 500}`,
  }));
  await pdp.setPolicy({ grants });
  await page.getByText('1–20 of 20,000').waitFor();
  expect(await page.getByRole('table').getByRole('button').count()).toBe(20 * 8);

  await button(page, 'Next permissions').click();
  await button(page, 'user:u8, app:p8: granted').waitFor();
  await page.getByLabel('Find subjects').fill('U19999');
  await page.getByLabel('Find permissions').fill('p499');
  await eventually(() => page.getByRole('table').getByRole('button').allTextContents()).toEqual([
    'Granted',
  ]);
});
