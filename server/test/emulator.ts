// The one builder for the emulator's tests.
import { onTestFinished } from 'vitest';
import { startPdp } from '../src/index.js';
import { SHOP } from './requests.js';

export * from './requests.js';

/** An emulator that is closed when the test ends. */
export async function emulator(options = {}) {
  const pdp = await startPdp({ policy: SHOP, ...options });
  onTestFinished(() => pdp.close());
  return pdp;
}
