import { expect, test } from 'vitest';
import { useDecision, usePermissions } from '../../src/index.js';
import { ADA, VIEW } from '../rigs/doubles.js';
import { emulator } from '../rigs/emulator.js';
import { mountHook } from '../rigs/stage.js';

const sandbox = emulator({ dialect: 'authzen' });
const BO = { id: 'bo' };
const refund = (amount) => ({
  permission: 'shop:order.refund',
  organization: 'acme',
  context: { amount },
});

test('a list of hooks gets the verdicts of the policy in one request', async () => {
  const { client, pdp, errors } = await sandbox();
  const archive = { permission: 'shop:item.delete', resource: 'item:archive' };
  const list = ['shop:item.view', 'shop:item.delete', archive];
  const view = mountHook(() => usePermissions(list), { client, subject: ADA });
  expect(await view.settled()).toBe('granted,step-up,denied');
  view.update({ currentAal: 'aal2' });
  expect(await view.settled()).toBe('granted,granted,denied');
  view.update({ subject: BO, use: () => usePermissions([refund(500), refund(501)]) });
  expect(await view.settled()).toBe('granted,denied');
  const { entries } = await pdp.journal();
  expect([entries.map(({ warnings }) => warnings), errors]).toEqual([[[], [], []], []]);
});

test.each([
  ['step-up-obligation', 'step-up', 'aal2'],
  ['unknown-obligation', 'policy', null],
  ['item-error', 'status', null],
  ['item-missing', 'malformed', null],
  ['batch-empty', 'malformed', null],
])('under the fault %s the reason is %s', async (fault, reason, requiredAal) => {
  const { client, pdp } = await sandbox();
  await pdp.setFaults([{ fault, match: { permission: VIEW.permission } }]);
  const view = mountHook(() => useDecision(VIEW), { client });
  mountHook(() => useDecision({ ...VIEW, permission: 'shop:item.edit' }), { client });
  await view.settled();
  expect(view.state()).toMatchObject({ allowed: false, reason, requiredAal });
});

test('listResources searches, and is empty when a page fails', async () => {
  const { client, pdp } = await sandbox();
  const grants = ['1', '2'].map((id) => ({
    subject: 'user:bo',
    permission: 'view',
    resource: `item:${id}`,
  }));
  await pdp.setPolicy({ grants });
  expect((await client.listResources(BO, 'view', 'item')).map(({ id }) => id)).toEqual(['1', '2']);
  await pdp.setFaults([{ fault: 'broken-next-page' }]);
  expect(await client.listResources(BO, 'view', 'item')).toEqual([]);
});
