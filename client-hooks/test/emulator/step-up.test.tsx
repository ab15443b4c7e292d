import { flushSync } from 'react-dom';
import { expect, test } from 'vitest';
import { useDecision } from '../../src/index.js';
import { emulator } from '../rigs/emulator.js';
import { MODES, mountHook } from '../rigs/stage.js';

const sandbox = emulator({ verifyAal: true });
const subject = { type: 'user', id: 'ada' };
const useDelete = () => useDecision({ subject, permission: 'shop:item.delete' });

test.each(MODES)('a step-up is asked for, made and lost again, $mode', async ({ strict }) => {
  const { client, pdp } = await sandbox();
  const post = (path, body) =>
    fetch(`${pdp.url}/step-up/challenges${path}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });
  const view = mountHook(useDelete, { client, subject }, strict);
  expect(await view.settled()).toBe('step-up');
  const { id } = await (await post('', { subject, aal: view.state().requiredAal })).json();

  // Claiming the level after a wrong code gets nowhere.
  expect((await post(`/${id}/verify`, { code: '000000' })).status).toBe(422);
  view.update({ currentAal: 'aal2' });
  expect(await view.settled()).toBe('step-up');
  view.update({ currentAal: undefined });
  await view.settled();

  const { aal, token } = await (await post(`/${id}/verify`, { code: '123456' })).json();
  view.update({ currentAal: aal });
  expect(await view.settled()).toBe('granted');
  const claims = await client.verifyToken(token, { audience: 'pdpkit' });
  expect(claims).toMatchObject({ sub: 'ada', acr: 'aal2' });

  await pdp.advanceClock('1h');
  flushSync(view.state().refresh);
  await view.settled();
  expect(view.shapes()).toEqual(
    ['step-up', 'step-up', 'step-up', 'granted', 'step-up'].flatMap((end) => ['loading', end]),
  );
});
