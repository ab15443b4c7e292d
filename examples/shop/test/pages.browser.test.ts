import { readFileSync } from 'node:fs';
import { load } from 'js-yaml';
import { expect, test } from 'vitest';
import { freePort } from '../../../contracts/test/rig.js';
import { verifyApp } from '../../../server/src/index.js';
import { startShop } from '../server/shop.js';
import { pageForFile } from './stage.js';

const pageFolder = pageForFile();

test('no frame of the shop shows a button without a grant', async () => {
  const port = Number(await freePort());
  const shop = await startShop({ pdpUrl: `http://127.0.0.1:${port}/api/iam/v1`, pageFolder });
  const suite = { ...load(readFileSync('examples/shop/pdp.pages.yaml', 'utf8')), url: shop.url };
  const only = ['app/loading', 'fault/step-up'];
  const { routes, summary } = await verifyApp({ suite, port, only }).finally(shop.close);

  expect(summary).toMatchObject({ ok: true, failed: 0 });
  expect(routes[0].checks.map(({ result }) => result)).toEqual(Array(8).fill('pass'));
  expect(routes[0].checks[0].protects).toContain('button "Delete Watering can"');
}, 600_000);
