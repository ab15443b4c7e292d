// Runs before each test file, and gives one that renders only what react-dom needs. Vitest's jsdom
// environment would also swap the typed arrays and the AbortController under the emulator.
import { setImmediate } from 'node:timers/promises';
import { afterAll, expect } from 'vitest';

if (expect.getState().testPath.endsWith('.tsx') && !('document' in globalThis)) {
  const { JSDOM } = await import('jsdom');
  const { window } = new JSDOM('<!doctype html>');
  const globals = Object.entries({
    window,
    document: window.document,
    navigator: window.navigator,
  });
  const missing = globals.filter(([name]) => !(name in globalThis));
  Object.assign(globalThis, Object.fromEntries(missing));

  afterAll(async () => {
    // React reads `window` in the work that it has queued.
    await setImmediate();
    for (const [name] of missing) Reflect.deleteProperty(globalThis, name);
  });
}
