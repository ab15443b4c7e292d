import { readFileSync } from 'node:fs';
import { load } from 'js-yaml';
import { expect, test } from 'vitest';
import { freePort } from '../../../contracts/test/rig.js';
import { verifyApp } from '../../../server/src/index.js';
import { startShop } from '../server/shop.js';
import { pageForFile } from './stage.js';

const pageFolder = pageForFile();

test('the shop passes its suite, with every fault and --strict', async () => {
  const port = Number(await freePort());
  const pdpUrl = `http://127.0.0.1:${port}/api/iam/v1`;
  const shop = await startShop({ pdpUrl, pageFolder, timeoutMs: 1000 });
  const suite = { ...load(readFileSync('examples/shop/pdp.app.yaml', 'utf8')), url: shop.url };
  const { cases, routes, summary } = await verifyApp({ suite, port, strict: true }).finally(
    shop.close,
  );

  expect(cases.filter(({ status }) => status === 'fail')).toEqual([]);
  expect(routes.map(({ result }) => result)).toEqual(['public', 'pass', 'pass']);
  expect(summary.ok).toBe(true);
}, 120_000);
