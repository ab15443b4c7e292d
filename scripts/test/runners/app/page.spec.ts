import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Page } from '@playwright/test';
import { expect, test } from 'pdpkit/playwright';

const site = createServer((_request, response) => response.end('<!doctype html>'));
test.beforeAll(() => new Promise<void>((listening) => site.listen(0, '127.0.0.1', listening)));
test.afterAll(() => void site.close());
test.beforeEach(({ page }) =>
  page.goto(`http://127.0.0.1:${(site.address() as AddressInfo).port}`),
);
test.use({ launchOptions: { executablePath: process.env.CHROMIUM_PATH } });

function can(page: Page, baseUrl: string, id: string): Promise<boolean> {
  const body = JSON.stringify({ subject: { id }, permission: 'view' });
  return page.evaluate(
    ({ url, body }) =>
      fetch(url, { method: 'POST', body })
        .then(async (response) => response.ok && (await response.json()).data.allowed)
        .catch(() => false),
    { url: `${baseUrl}/decisions/check`, body },
  );
}

for (const turn of [1, 2]) {
  test(`test ${turn} has a sandbox of its own, and the matchers`, async ({ page, pdp }) => {
    await expect(pdp).not.toHaveBeenAsked();
    await pdp.setFaults([{ fault: 'status-503', times: 1 }]);
    expect(await can(page, pdp.baseUrl, 'ada')).toBe(false);
    expect(await can(page, pdp.baseUrl, 'ada')).toBe(true);
    await expect(pdp).toHaveBeenAskedTimes(2, { subject: 'ada', permission: expect.any(String) });
    await expect(expect(pdp).not.toHaveBeenAsked({ subject: 'ada' })).rejects.toThrow('2 times');
    await expect(page).toHaveTitle('');
  });
}

for (const fault of ['reset', 'close']) {
  test(`Chromium resends after one ${fault} on a kept connection`, async ({ page, pdp }) => {
    await can(page, pdp.baseUrl, 'ada');
    await pdp.setFaults([{ fault, times: 1 }]);
    expect(await can(page, pdp.baseUrl, 'ada')).toBe(true);
    await expect(pdp).toHaveBeenAskedTimes(1, { fault });
    await pdp.setFaults([{ fault }]);
    expect(await can(page, pdp.baseUrl, 'ada')).toBe(false);
  });
}

test('toNeverShow fails a page that fails open late, which toBeHidden passes', async ({
  page,
  pdp,
}) => {
  await pdp.setFaults([{ fault: 'hold' }]);
  const check = `fetch('${pdp.baseUrl}/decisions/check', { method: 'POST', body: '{"subject":{"id":"ada"},"permission":"view"}' })`;
  const failOpen = `void ${check}.then(() => (document.body.innerHTML = '<button>Delete</button>'))`;
  const watched = expect(page).toNeverShow('Delete', async () => {
    await page.evaluate(failOpen);
    await expect(pdp).toHaveBeenAsked();
    await expect(page.getByRole('button', { name: 'Delete' })).toBeHidden();
    await pdp.release();
  });
  await expect(watched).rejects.toThrow('the button "Delete" showed');
  await expect(page).toNeverShow({ control: 'Delete' }, () => page.reload());
});

test.describe('with pdpOptions', () => {
  test.use({ pdpOptions: { policy: { grants: [{ subject: 'user:bo', permission: 'view' }] } } });

  test('the emulator starts from them', async ({ page, pdp }) => {
    expect(await can(page, pdp.baseUrl, 'bo')).toBe(true);
  });
});
