import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { freePort } from '#contracts/verify/app/workers/free-port.js';
import type * as Library from '../../server/src/index.js';
import { launchChromium } from '../chromium.js';
import { alternate, figure, ratio, target } from './report.js';

/** As users get it. The types come from the source, which needs no build. */
const BUILT = 'pdpkit';
const PAGE = '/careful/7';
const LOADS = 5;

/** A whole run, with the start of its browser and its emulator, against a load in a browser that is already up. */
export async function verifyingAPage(): Promise<void> {
  const { startPdp, verifyApp } = (await import(BUILT)) as typeof Library;
  const [port, pdpPort] = [await freePort(), await freePort()];
  const url = `http://127.0.0.1:${port}`;
  const env = { PORT: String(port), PDP_URL: `http://127.0.0.1:${pdpPort}/api/iam/v1` };
  const app = spawn(process.execPath, ['contracts/test/apps/pages.mjs'], { env });
  await once(app.stdout, 'data');
  const browser = await launchChromium();

  async function plainLoad(): Promise<number> {
    const policy = { rules: [{ name: 'all', permissions: ['*'] }] };
    const pdp = await startPdp({ port: pdpPort, policy });
    const start = performance.now();
    for (let load = 0; load < LOADS; load += 1) {
      const page = await browser.newPage();
      await page.goto(url + PAGE);
      await page.close();
    }
    const ms = (performance.now() - start) / LOADS;
    await pdp.close();
    return ms;
  }

  async function wholeRun(): Promise<number> {
    const start = performance.now();
    const { summary } = await verifyApp({
      port: pdpPort,
      suite: { version: 2, url, routes: [{ page: PAGE }] },
    });
    if (!summary.ok) throw new Error('The careful page did not pass.');
    return performance.now() - start;
  }

  try {
    await plainLoad();
    const [loads, runs] = await alternate([plainLoad, wholeRun], 5, (measure) => measure());
    figure('one plain load in a new context', loads, 'ms');
    figure('a whole run', runs, 'ms');
    target('a run against a load', ratio(runs, loads), 'at most', 40);
  } finally {
    app.kill();
    await browser.close();
  }
}
