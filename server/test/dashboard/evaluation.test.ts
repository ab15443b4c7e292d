import { expect, test } from 'vitest';
import { parseReference } from '#contracts/notation/reference.js';
import { control, emulator, outcome } from '../emulator.js';

const grid = async (pdp, body) => (await control(pdp, 'POST', '/grid', body)).json;

test.each([
  {},
  { resource: 'item:7' },
  { resource: 'item:archive', currentAal: 'aal2' },
  { organization: 'acme', context: { amount: 500 } },
])('the grid and /evaluate agree with the decision API, given %j', async (given) => {
  const pdp = await emulator({ stepUp: 'shop:order.*' });
  const { subjects, permissions, outcomes } = await grid(pdp, given);
  expect(subjects.names).toEqual(['user:ada', 'user:bo', 'group:buyers']);
  expect(permissions.total).toBe(4);
  for (const [row, subject] of subjects.names.entries()) {
    for (const [column, permission] of permissions.names.entries()) {
      const onWire = { ...given, subject: parseReference(subject), permission };
      const real = await outcome(pdp, { ...onWire, current_aal: given.currentAal });
      const { json } = await control(pdp, 'POST', '/evaluate', { ...given, subject, permission });
      expect([outcomes[row][column], json.outcome]).toEqual([real, real]);
    }
  }
});

test('an evaluation uses up no fault and leaves no journal entry', async () => {
  const pdp = await emulator({ faults: [{ fault: 'deny', times: 1 }] });
  const query = { subject: 'ada', permission: 'shop:item.view' };
  expect((await control(pdp, 'POST', '/evaluate', query)).json.outcome).toBe('granted');
  expect((await pdp.journal()).entries).toEqual([]);
  expect(await outcome(pdp, { ...query, subject: { id: 'ada' } })).toBe('denied');
});

test('an offset past the end gives the last page, and a search with no match an empty one', async () => {
  const pdp = await emulator();
  const { subjects, permissions, outcomes } = await grid(pdp, {
    subjects: { offset: 99, limit: 2 },
    permissions: { search: 'nothing' },
  });
  expect(subjects).toEqual({ names: ['group:buyers'], offset: 2, total: 3 });
  expect(permissions).toEqual({ names: [], offset: 0, total: 0 });
  expect(outcomes).toEqual([[]]);
});

test.each([
  ['/grid', { subjects: { limit: 31 } }, 'subjects.limit'],
  ['/grid', { context: [] }, 'context'],
  ['/evaluate', { subject: 'user:', permission: 'a' }, 'subject'],
  ['/evaluate', { subject: 'ada', permission: 'é'.repeat(128) }, 'permission'],
  ['/evaluate', { subject: 'ada', permission: 'a', current_aal: 'aal2' }, 'current_aal'],
])('%s refuses bad input and names the field (%#)', async (path, body, field) => {
  const { status, json } = await control(await emulator(), 'POST', path, body);
  expect([status, Object.keys(json.errors)]).toEqual([422, [field]]);
});
