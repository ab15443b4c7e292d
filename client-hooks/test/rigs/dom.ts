// Only what react-dom needs. Vitest's jsdom environment would also swap the typed arrays and the
// AbortController under the emulator, which runs in the same process.
import { JSDOM } from 'jsdom';

const { window } = new JSDOM('<!doctype html>');
Object.assign(globalThis, { window, document: window.document });
if (!('navigator' in globalThis)) Object.assign(globalThis, { navigator: window.navigator });
