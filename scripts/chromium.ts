import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

export function findChromium(): string {
  const { CHROMIUM_PATH: given, PATH = '' } = process.env;
  if (given && !existsSync(given)) throw new Error(`CHROMIUM_PATH is ${given}, which is missing.`);
  const onPath = NAMES.flatMap((name) => PATH.split(delimiter).map((folder) => join(folder, name)));
  const found = given || onPath.find((path) => existsSync(path));
  if (found) return found;
  throw new Error(
    `None of ${NAMES.join(', ')} is on PATH. Install Chromium, or set CHROMIUM_PATH to a browser.`,
  );
}

/** A headless Chromium that keeps off the network of its own accord. */
export function launchChromium(): Promise<Browser> {
  return chromium.launch({
    executablePath: findChromium(),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--no-first-run',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
    ],
  });
}
