import { flushSync } from 'react-dom';
import { describe, expect, test } from 'vitest';
import { Can, IamProvider, usePermission, usePermissions } from '../../src/index.js';
import { ADA, answeredByHand } from '../rigs/doubles.js';
import { MODES, mountHook, stage } from '../rigs/stage.js';
import { fakeTime } from '../rigs/table.js';

const pass = fakeTime();
const HOOKS = {
  usePermission: (permission) => () => usePermission(permission),
  usePermissions: (permission) => () => usePermissions([permission]),
};
const SETTINGS = MODES.flatMap((mode) => Object.keys(HOOKS).map((hook) => ({ ...mode, hook })));

describe.each(SETTINGS)('$hook, $mode', ({ strict, hook }) => {
  async function answered(fields = {}, more = {}) {
    const rig = answeredByHand();
    const provider = { client: rig.client, subject: ADA, keepGrantsOnStepUp: true, ...more };
    const view = mountHook(HOOKS[hook]('view'), provider, strict);
    rig.requests[0].answer(fields);
    await pass(0);
    return { ...rig, view };
  }

  test.each([
    ['granted', (request) => request.answer()],
    ['denied', (request) => request.answer({ allowed: false })],
    ['denied', (request) => request.fail()],
  ])('a grant stays while the level rises, until the new answer: %s', async (shape, end) => {
    const { view, requests } = await answered();
    view.update({ currentAal: 'aal2' });
    await pass(0);
    view.update({ currentAal: 'aal3' });
    await pass(0);
    expect(view.shapes()).toEqual(['loading', 'granted', 'granted', 'granted']);
    expect(requests.map(({ body }) => body.current_aal)).toEqual(['aal1', 'aal2', 'aal3']);
    end(requests[2]);
    await pass(0);
    expect(view.now()).toBe(shape);
  });

  test.each([
    ['the level falls', { currentAal: 'aal1' }],
    ['the level is unset', { currentAal: undefined }],
    ['the level is of no known order', { currentAal: 'zzz' }],
    ['the subject changes too', { subject: { id: 'bo' } }],
    ["the subject's type changes too", { subject: { type: 'service', id: 'ada' } }],
    ['the permission changes too', { use: HOOKS[hook]('edit') }],
    ['the client changes too', { client: answeredByHand().client }],
    ['maxAgeMs changes too', { maxAgeMs: 1000 }],
    ['the option is off', { keepGrantsOnStepUp: false }],
  ])('it is Loading when %s', async (_name, change) => {
    const { view } = await answered({}, { currentAal: 'aal2' });
    view.update({ currentAal: 'aal3', ...change });
    expect(view.shapes()).toEqual(['loading', 'granted', 'loading']);
  });

  test('a step-up that was pending is not kept', async () => {
    const { view } = await answered({ requires_step_up: true });
    view.update({ currentAal: 'aal2' });
    expect(view.shapes()).toEqual(['loading', 'step-up', 'loading']);
  });

  test('invalidate ends a kept grant', async () => {
    const { view, client } = await answered();
    view.update({ currentAal: 'aal2' });
    flushSync(() => client.invalidate());
    expect(view.now()).toBe('loading');
  });

  test('a kept grant still ends at maxAgeMs', async () => {
    const { view } = await answered({}, { maxAgeMs: 10_000 });
    await pass(4000);
    view.update({ currentAal: 'aal2' });
    await pass(5999);
    expect(view.now()).toBe('granted');
    await pass(1);
    expect(view.now()).toBe('loading');
  });
});

test.each([
  [true, 'half-written'],
  [false, ''],
])('with keepGrantsOnStepUp %s, a form under <Can> holds %j afterwards', async (keep, text) => {
  const { client, requests } = answeredByHand();
  const { render, container } = stage();
  async function showAt(currentAal) {
    render(
      <IamProvider client={client} subject={ADA} currentAal={currentAal} keepGrantsOnStepUp={keep}>
        <Can permission="edit">
          <input />
        </Can>
      </IamProvider>,
    );
    requests.at(-1).answer();
    await pass(0);
  }
  await showAt('aal1');
  container.querySelector('input').value = 'half-written';
  await showAt('aal2');
  expect(container.querySelector('input').value).toBe(text);
});

test('a new level re-checks an entry of a list that states its own', async () => {
  const { client, requests } = answeredByHand();
  const use = () => usePermissions([{ permission: 'view', currentAal: 'aal3' }]);
  const view = mountHook(use, { client, subject: ADA });
  requests[0].answer();
  await pass(0);
  view.update({ currentAal: 'aal2' });
  expect(view.shapes()).toEqual(['loading', 'granted', 'loading']);
});
