// How the dashboard responds while wrk floods an emulator that has a large policy.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Page } from 'playwright-core';
import { launchChromium } from '../chromium.js';
import { sustain } from './load.js';
import { median } from './report.js';
import { emulator, withServers } from './servers.js';

const POLICY_SIZE = 100_000;
const FLOOD_SECONDS = 20;

function summary(times: number[]): string {
  const sorted = times.map(Math.round).sort((a, b) => a - b);
  return `median ${median(sorted)} ms, worst ${sorted.at(-1)} ms, of ${sorted.length}`;
}

/** From handing Chromium a key for the filter until the frame after it has been drawn. */
async function timeKey(page: Page, key: string): Promise<number> {
  const began = performance.now();
  await page.keyboard.press(key);
  await page.evaluate('new Promise((done) => requestAnimationFrame(() => setTimeout(done)))');
  return performance.now() - began;
}

await withServers([emulator(POLICY_SIZE)], async ([server]) => {
  if (!server) throw new Error('The emulator did not start.');
  const url = `http://127.0.0.1:${server.port}`;
  const alone = await sustain(server, 10);
  console.log(`${server.name}\nPage closed: ${Math.round(alone.perSecond)} requests/s`);

  const browser = await launchChromium();
  try {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
    await page.goto(url);
    await page.getByLabel('Filter requests').focus();
    const keys: number[] = [];
    const flood = sustain(server, FLOOD_SECONDS);
    for (const end = Date.now() + (FLOOD_SECONDS - 1) * 1000; Date.now() < end;) {
      keys.push(await timeKey(page, keys.length % 2 ? 'Backspace' : '7'));
      await sleep(100);
    }
    console.log(`Page open: ${Math.round((await flood).perSecond)} requests/s`);
    console.log(`A key in the filter: ${summary(keys)}`);
  } finally {
    await browser.close();
  }

  const grids: number[] = [];
  for (let digit = 0; digit < 10; digit += 1) {
    const body = JSON.stringify({ subjects: { search: `u${digit}` }, resource: 'item:7' });
    const began = performance.now();
    const response = await fetch(`${url}/__pdp/grid`, { method: 'POST', body });
    if (!response.ok) throw new Error(await response.text());
    await response.json();
    grids.push(performance.now() - began);
  }
  console.log(`A search in the grid: ${summary(grids)}`);
});
