// Finds and starts the browser. Only a suite with pages gets here.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import type { Browser, BrowserType } from 'playwright-core';
import { codeOf, InputError, messageOf } from '../../../errors/input-error.js';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
/** The browser makes no request of its own accord, and none that goes around a proxy. */
const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-domain-reliability',
  '--disable-sync',
  '--force-webrtc-ip-handling-policy=disable_non_proxied_udp',
];

async function loadPlaywright(): Promise<BrowserType> {
  try {
    return (await import('playwright-core')).chromium;
  } catch (error) {
    if (!/MODULE_NOT_FOUND/.test(String(codeOf(error)))) throw error;
    throw new InputError(
      'A "page" route needs the package playwright-core. Install it beside pdpkit: npm install --save-dev playwright-core',
    );
  }
}

/** The one in `CHROMIUM_PATH`, or else Playwright's own, or else one on the `PATH`. */
export async function findChromium(): Promise<string> {
  const own = (await loadPlaywright()).executablePath();
  const { CHROMIUM_PATH: given, PATH = '' } = process.env;
  if (given && !existsSync(given))
    throw new InputError(`CHROMIUM_PATH is ${given}, which is missing.`);
  const onPath = NAMES.flatMap((name) => PATH.split(delimiter).map((folder) => join(folder, name)));
  const found = given || [own, ...onPath].find((path) => existsSync(path));
  if (found) return found;
  throw new InputError(
    `A "page" route needs Chromium, and none of ${NAMES.join(', ')} is on the PATH. Install one, run "npx playwright-core install chromium", or set CHROMIUM_PATH.`,
  );
}

/** Whoever starts it closes it, also on a signal. */
export async function launchChromium(args: string[] = []): Promise<Browser> {
  const executablePath = await findChromium();
  const signals = { handleSIGINT: false, handleSIGTERM: false, handleSIGHUP: false };
  return (await loadPlaywright())
    .launch({ executablePath, args: [...QUIET, ...args], ...signals })
    .catch((error: unknown) => {
      throw new InputError(
        `The browser ${executablePath} did not start (${messageOf(error).split('\n')[0]}). Set CHROMIUM_PATH to one that does.`,
      );
    });
}
