import { expect, onTestFinished, test } from 'vitest';
import { startCerbos } from '../cerbos/start-cerbos.js';

const rules = [{ actions: ['view'], effect: 'EFFECT_ALLOW', roles: ['user'] }];
const policy = {
  apiVersion: 'api.cerbos.dev/v1',
  resourcePolicy: { version: 'default', resource: 'item', rules },
};

test('the real Cerbos answers from the policies given, until it is stopped', async () => {
  const cerbos = await startCerbos([policy]);
  onTestFinished(() => cerbos.stop());
  const body = JSON.stringify({
    principal: { id: 'ada', roles: ['user'] },
    resources: [{ actions: ['view', 'edit'], resource: { kind: 'item', id: '7' } }],
  });
  const ask = () => fetch(`${cerbos.url}/api/check/resources`, { method: 'POST', body });
  const { results } = await (await ask()).json();
  expect(results[0].actions).toEqual({ view: 'EFFECT_ALLOW', edit: 'EFFECT_DENY' });
  await cerbos.stop();
  await expect(ask()).rejects.toThrow();
});

test("a broken policy is reported in Cerbos's words", async () => {
  await expect(startCerbos([{ ...policy, nonsense: true }])).rejects.toThrow(/did not start:\n./);
});
