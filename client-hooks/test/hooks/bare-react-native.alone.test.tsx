import { onTestFinished, expect, test, vi } from 'vitest';
import { ADA, BASE_URL } from '../rigs/doubles.js';
import { recorder, settle, stage } from '../rigs/stage.js';

/** Removes, until the test ends, the globals that bare React Native lacks. */
function removeWebGlobals() {
  for (const name of ['TextDecoder', 'crypto', 'structuredClone', 'ReadableStream']) {
    vi.stubGlobal(name, undefined);
  }
  const { timeout, any } = AbortSignal;
  Object.assign(AbortSignal, { timeout: undefined, any: undefined });
  onTestFinished(() => {
    vi.unstubAllGlobals();
    Object.assign(AbortSignal, { timeout, any });
  });
}

test('the package loads and works without web globals, under fake timers', async () => {
  removeWebGlobals();
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  vi.resetModules();
  const { IamClient, IamProvider, useDecision } = await import('../../src/index.js');
  // Only now, since Vitest needs it to import.
  vi.stubGlobal('URL', undefined);

  const answers = {
    granted: (url) => ({ status: 200, url, text: async () => '{"allowed":true}' }),
    redirected: (url) => answers.granted(`${url}/elsewhere`),
    hanging: () => new Promise(() => {}),
  };
  const fetch = async (url, { body }) => answers[JSON.parse(body).permission](url);
  const client = new IamClient({ baseUrl: BASE_URL, fetch, cache: { ttlMs: 1000 } });
  const records = Object.keys(answers).map((permission) => ({ permission, ...recorder() }));
  stage().render(
    <IamProvider client={client} maxAgeMs={1000}>
      {records.map(({ Probe, permission }) => (
        <Probe key={permission} use={() => useDecision({ subject: ADA, permission })} />
      ))}
    </IamProvider>,
  );
  await vi.advanceTimersByTimeAsync(2000);
  await settle();

  expect(records.map(({ now, state }) => [now(), state().reason])).toEqual([
    ['granted', null],
    ['denied', 'status'],
    ['denied', 'timeout'],
  ]);
});
