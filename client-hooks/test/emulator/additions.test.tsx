import { flushSync } from 'react-dom';
import { describe, expect, test } from 'vitest';
import {
  Can,
  IamProvider,
  useCan,
  useDecision,
  usePermission,
  usePermissions,
} from '../../src/index.js';
import { ADA, VIEW } from '../rigs/doubles.js';
import { emulator } from '../rigs/emulator.js';
import { MODES, mountHook, recorder, stage } from '../rigs/stage.js';

const sandbox = emulator();
const cache = { ttlMs: 3_600_000 };
const DELETE = { ...VIEW, permission: 'shop:item.delete' };

describe.each(MODES)('$mode', ({ strict }) => {
  const mount = (use, client) => mountHook(use, { client, subject: ADA }, strict);

  test.each([
    [null, VIEW, undefined],
    ['policy', { ...VIEW, subject: { id: 'nobody' } }, undefined],
    ['step-up', DELETE, undefined],
    ['timeout', VIEW, 'hang'],
    ['network', VIEW, 'reset'],
    ['status', VIEW, 'status-503'],
    ['malformed', VIEW, 'html-page'],
    ['malformed', VIEW, 'allowed-string-true'],
    ['no-subject', { ...VIEW, subject: undefined }, undefined],
    ['invalid-query', { ...VIEW, context: { amount: NaN } }, undefined],
  ])('useDecision gives the reason %s', async (reason, query, fault) => {
    const { client, pdp } = await sandbox(fault === 'hang' ? { timeoutMs: 50 } : {});
    if (fault) await pdp.setFaults([{ fault }]);
    const view = mount(() => useDecision(query), client);
    await view.settled();
    expect(view.state()).toMatchObject({
      allowed: reason === null,
      reason,
      requiredAal: reason === 'step-up' ? 'aal2' : null,
      decision: { allowed: reason === null || reason === 'step-up' },
    });
  });

  test('refresh asks past the cache, and the cache keeps the new answer', async () => {
    const { client, pdp, requests } = await sandbox({ cache });
    const view = mount(() => useDecision(VIEW), client);
    await view.settled();
    await pdp.setFaults([{ fault: 'deny' }]);
    flushSync(view.state().refresh);
    await view.settled();
    expect(view.shapes()).toEqual(['loading', 'granted', 'loading', 'denied']);
    expect(view.commits[2].state).toMatchObject({ decision: null, reason: null });
    expect(await client.can(VIEW)).toBe(false);
    expect(await requests()).toHaveLength(2);
  });

  test('invalidate has every mounted hook ask again, sharing as before', async () => {
    const { client, pdp, requests } = await sandbox({ cache });
    const views = [() => usePermission(VIEW.permission), () => useCan(VIEW)].map((use) =>
      mount(use, client),
    );
    await Promise.all(views.map((view) => view.settled()));
    await pdp.setFaults([{ fault: 'deny' }]);
    flushSync(() => client.invalidate());
    for (const view of views) {
      await view.settled();
      expect(view.shapes()).toEqual(['loading', 'granted', 'loading', 'denied']);
    }
    expect(await requests()).toHaveLength(2);
  });

  test("the provider's level applies to its own subject, unless the query states one", async () => {
    const { client, requests } = await sandbox();
    const queries = [DELETE, { ...DELETE, subject: { id: 'bo' } }, { ...VIEW, currentAal: 'aal3' }];
    for (const query of queries) {
      const provider = { client, subject: { type: 'user', id: 'ada' }, currentAal: 'aal2' };
      await mountHook(() => useCan(query), provider, strict).settled();
    }
    const levels = (await requests()).map(({ query }) => query.currentAal);
    expect(levels).toEqual(['aal2', 'aal1', 'aal3']);
  });

  test('usePermissions asks only about entries that are new to its list', async () => {
    const { client, requests } = await sandbox();
    const archive = { permission: 'shop:item.delete', resource: 'item:archive' };
    const list = (entries) => () => usePermissions(entries);
    const view = mount(list(['shop:item.view', 'shop:item.delete', 'shop:item.view']), client);
    expect(await view.settled()).toBe('granted,step-up,granted');
    view.update({ use: list([archive, 'shop:item.view']) });
    expect(view.now()).toBe('loading,granted');
    expect(await view.settled()).toBe('denied,granted');
    expect(await requests()).toHaveLength(3);
    view.update({ subject: undefined });
    expect(view.now()).toBe('denied,denied');
    view.update({ use: list([]) });
    expect(view.state()).toEqual([]);
  });

  test.each([
    ['shop:item.view', {}, 'children'],
    ['shop:unknown', { stepUp: 'verify' }, 'fallback'],
    ['shop:item.delete', { stepUp: 'verify' }, 'verify'],
    ['shop:item.delete', {}, 'fallback'],
  ])('<Can permission=%j> with %j shows %s', async (permission, props, text) => {
    const { client } = await sandbox();
    const { Probe, settled } = recorder();
    const { render, container } = stage(strict);
    render(
      <IamProvider client={client} subject={ADA}>
        <Can permission={permission} loading="wait" fallback="fallback" {...props}>
          children
        </Can>
        <Probe use={() => usePermission(permission)} />
      </IamProvider>,
    );
    expect(container.firstChild.textContent).toBe('wait');
    await settled();
    expect(container.firstChild.textContent).toBe(text);
  });
});
