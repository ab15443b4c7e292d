// The Playwright matcher that watches every frame, with the camera of `verify app`.
import type { Page } from '@playwright/test';
import { Camera, SHORT_TIMERS_MS } from '#contracts/verify/app/pages/camera.js';
import { describeThing, isControl, type Thing } from '#contracts/verify/app/pages/film.js';
import { showValue } from './expected-value.js';

/** A text, or the name of a control. With `control`, only an enabled control counts. */
export type Unwanted = string | RegExp | { control: string | RegExp };

export interface NeverShowOptions {
  /** How long the page may take to settle. Default 10000. */
  timeout?: number;
  /** Requests whose URL has this are not waited for, such as those that the PDP holds back. */
  ignoring?: string | RegExp;
}

const TIMEOUT_MS = 10_000;
const QUIET_MS = 100;

/** A page takes a recorder only once. */
const cameras = new WeakMap<Page, Promise<Camera>>();

function has(text: string, part: string | RegExp): boolean {
  return typeof part === 'string' ? text.includes(part) : text.search(part) >= 0;
}

function testOf(unwanted: Unwanted): (thing: Thing) => boolean {
  const isText = typeof unwanted === 'string' || unwanted instanceof RegExp;
  const part = isText ? unwanted : unwanted?.control;
  if (part && (typeof part === 'string' || part instanceof RegExp))
    return (thing) => (isText || isControl(thing)) && has(thing.name, part);
  throw new TypeError(
    `toNeverShow takes a text, a RegExp or { control: NAME }; got ${showValue(unwanted)}.`,
  );
}

async function cameraOn(page: Page): Promise<Camera> {
  const camera = await Camera.on(page as Parameters<typeof Camera.on>[0]);
  await camera.join();
  return camera;
}

/** No frame shows it, from the first change that `during` makes until the page has settled. */
export async function toNeverShow(
  page: Page,
  unwanted: Unwanted,
  during: () => Promise<unknown>,
  { timeout = TIMEOUT_MS, ignoring }: NeverShowOptions = {},
): Promise<{ pass: boolean; message(): string }> {
  if (typeof page?.addInitScript !== 'function')
    throw new TypeError('toNeverShow takes a page, and not a locator: expect(page).');
  const isUnwanted = testOf(unwanted);
  if (typeof during !== 'function')
    throw new TypeError('toNeverShow needs what to watch, such as () => page.goto(url).');
  if (!cameras.has(page)) cameras.set(page, cameraOn(page));
  const camera = (await cameras.get(page)) as Camera;
  await camera.beginScene();
  await during();
  const why = await camera.settle({
    timeoutMs: timeout,
    skipMs: SHORT_TIMERS_MS,
    quietMs: QUIET_MS,
    ignores: (url) => ignoring !== undefined && has(url, ignoring),
  });
  // A page that has not changed still shows what it did.
  const frames = camera.frames.length > 0 ? camera.frames : [{ things: camera.things, atMs: 0 }];
  const frame = frames.find(({ things }) => things.some(isUnwanted));
  const thing = frame?.things.find(isUnwanted);
  if (!thing && why) {
    throw new Error(
      `The page did not settle within ${timeout} ms, so there is no telling: ${why}. Raise "timeout", or name a request that never ends in "ignoring".`,
    );
  }
  return {
    pass: !thing,
    message: () =>
      thing
        ? `Expected no frame to show ${showValue(unwanted)}, but the ${describeThing(thing)} showed after ${frame?.atMs} ms.`
        : `Expected some frame to show ${showValue(unwanted)}, but none did.`,
  };
}
