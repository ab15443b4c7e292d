import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { startPdp } from '../../../server/src/index.js';
import { buildPage } from '../build.js';
import { startShop } from '../server/shop.js';

/** Longer than a busy machine takes. A test that needs it to pass moves the page's clock. */
export const TIMEOUT_MS = 40_000;

/** Builds the page for the test file, and gives its folder. */
export function pageForFile() {
  const pageFolder = mkdtempSync(join(tmpdir(), 'pdpkit-shop-'));
  beforeAll(() => buildPage(pageFolder));
  afterAll(() => rmSync(pageFolder, { recursive: true }));
  return pageFolder;
}

/** Gives the function that starts an emulator and a shop, which last as long as the test file. */
export function shopsForFile() {
  const pageFolder = pageForFile();
  const running: { close(): Promise<void> }[] = [];
  afterAll(() => Promise.all(running.map((server) => server.close())));
  return async (options = {}) => {
    const pdp = await startPdp({
      policy: 'examples/shop.policy.yaml',
      verifyAal: true,
      ...options,
    });
    const shop = await startShop({ pdpUrl: pdp.baseUrl, pageFolder, timeoutMs: TIMEOUT_MS });
    running.push(pdp, shop);
    return { pdp, shop };
  };
}
