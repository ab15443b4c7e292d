// The one builder for browser tests.
import type { BrowserContextOptions } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { launchChromium } from '../../scripts/chromium.js';

const PATIENCE_MS = 45_000;

/** Retries until the assertion that follows holds. */
export const eventually = (read) => expect.poll(read, { timeout: PATIENCE_MS, interval: 25 });

/** Starts a browser for the test file. */
export function browserForFile() {
  let browser;
  beforeAll(async () => void (browser = await launchChromium()));
  afterAll(() => browser?.close());

  /** `mishaps` gathers uncaught errors, breaches of the page's policy and requests beyond loopback. */
  async function newPage(options: BrowserContextOptions = {}) {
    const context = await browser.newContext({
      viewport: { width: 1400, height: 950 },
      ...options,
    });
    context.setDefaultTimeout(PATIENCE_MS);
    const mishaps: string[] = [];
    context.on('weberror', (error) => mishaps.push(String(error.error())));
    context.on('console', (message) => {
      if (/Content Security Policy|Trusted/.test(message.text())) mishaps.push(message.text());
    });
    context.on('request', (request) => {
      if (new URL(request.url()).hostname !== '127.0.0.1') mishaps.push(request.url());
    });
    return { page: await context.newPage(), mishaps };
  }

  /** A page that is closed when the test ends, and fails the test on a mishap. */
  async function open(url, options?: BrowserContextOptions) {
    const { page, mishaps } = await newPage(options);
    onTestFinished(async () => {
      await page.context().close();
      expect(mishaps).toEqual([]);
    });
    await page.goto(url);
    return page;
  }

  return { newPage, open };
}
