/* global expect, joseIsTransformed, test */
import './entry.js';

// In time, since the app reports only after its promises have settled.
const finished = new Promise((resolve) => (globalThis.done = resolve));

test('the app runs', async () => {
  const result = await finished;
  expect(result).toMatchObject({ view: true, remove: false, authzen: true, oneClient: true });
  // The PDP's double serves no keys, which the client finds out only after it has loaded jose.
  if (joseIsTransformed) expect(result.token).toContain('malformed jwks');
});
