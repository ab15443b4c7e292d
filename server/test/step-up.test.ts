import { decodeJwt } from 'jose';
import { expect, test } from 'vitest';
import { ada, emulator, outcome, send, STEP_UP } from './emulator.js';

const challenge = (pdp, body = { subject: ada }) =>
  send('POST', `${pdp.url}/step-up/challenges`, body);
const answer = (pdp, { json }, code = '123456') =>
  send('POST', `${pdp.url}/step-up/challenges/${json.id}/verify`, { code });
const AT_AAL2 = { ...STEP_UP, current_aal: 'aal2' };

test('with --verify-aal, a level counts only between the right code and its expiry', async () => {
  const pdp = await emulator({ verifyAal: true });
  expect(await outcome(pdp, AT_AAL2)).toBe('step-up');
  const asked = await challenge(pdp);
  expect(asked.status).toBe(201);
  expect((await pdp.status()).challenges).toMatchObject([{ subject: 'user:ada', code: '123456' }]);
  expect((await answer(pdp, asked, '000000')).status).toBe(422);
  expect(await outcome(pdp, AT_AAL2)).toBe('step-up');

  const { json } = await answer(pdp, asked);
  expect([json.aal, decodeJwt(json.token)]).toMatchObject([
    'aal2',
    { sub: 'ada', acr: 'aal2', aud: 'pdpkit' },
  ]);
  expect([await outcome(pdp, AT_AAL2), await outcome(pdp, STEP_UP)]).toEqual([
    'granted',
    'step-up',
  ]);
  await pdp.advanceClock('4m');
  expect(await outcome(pdp, AT_AAL2)).toBe('granted');
  await pdp.advanceClock('1m');
  expect(await outcome(pdp, AT_AAL2)).toBe('step-up');
});

test("a step-up to aal2 does not back a claim of aal3, nor another subject's claim", async () => {
  const grants = ['user:ada', 'user:bo'].map((subject) => ({ subject, permission: 'p' }));
  const policy = { permissions: { p: { requiredAal: 'aal3' } }, grants, stepUp: { code: '007' } };
  const pdp = await emulator({ policy, verifyAal: true });
  const claim = (id) => outcome(pdp, { subject: { id }, permission: 'p', current_aal: 'aal3' });
  await answer(pdp, await challenge(pdp), '007');
  expect(await claim('ada')).toBe('step-up');
  await answer(pdp, await challenge(pdp, { subject: ada, aal: 'aal3' }), '007');
  expect([await claim('ada'), await claim('bo')]).toEqual(['granted', 'step-up']);
});

test('of concurrent answers to one challenge, only one succeeds', async () => {
  const pdp = await emulator();
  const asked = await challenge(pdp);
  const answers = await Promise.all(Array.from({ length: 10 }, () => answer(pdp, asked)));
  expect(answers.map(({ status }) => status).sort()).toEqual([200, ...Array(9).fill(410)]);
});

test('a challenge expires after 300 s, and bad input is refused by field', async () => {
  const pdp = await emulator();
  const asked = await challenge(pdp);
  await pdp.advanceClock('300s');
  expect((await answer(pdp, asked)).status).toBe(410);
  expect((await answer(pdp, { json: { id: 'made-up' } })).status).toBe(404);
  expect((await challenge(pdp, {})).json.errors).toHaveProperty('subject');
  expect((await challenge(pdp, { subject: ada, aal: 'aal9' })).json.errors).toHaveProperty('aal');
});

test("the new token keeps the organization and audience of the subject's own token only", async () => {
  const pdp = await emulator();
  async function stepUpWith(subject) {
    const token = await pdp.mintToken({ subject, organization: 'acme', audience: 'admin' });
    const url = `${pdp.url}/step-up/challenges/${(await challenge(pdp)).json.id}/verify`;
    const { json } = await send(
      'POST',
      url,
      { code: '123456' },
      { authorization: `Bearer ${token}` },
    );
    const { org, aud } = decodeJwt(json.token);
    return [org, aud];
  }
  expect(await stepUpWith('user:ada')).toEqual(['acme', 'admin']);
  expect(await stepUpWith('user:bo')).toEqual([undefined, 'pdpkit']);
});
