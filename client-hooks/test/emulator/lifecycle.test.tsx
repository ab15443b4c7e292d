import { Fragment, memo, StrictMode } from 'react';
import { hydrateRoot } from 'react-dom/client';
import { renderToString } from 'react-dom/server';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { IamClient, IamProvider, useCan, usePermission } from '../../src/index.js';
import { ADA, VIEW } from '../rigs/doubles.js';
import { emulator, PATIENT_MS } from '../rigs/emulator.js';
import { MODES, mountHook, recorder, settle, stage } from '../rigs/stage.js';
import { UNSENDABLE } from '../rigs/unsendable.js';

const sandbox = emulator();
const BO = { id: 'bo' };
const HOLD = [{ fault: 'hold' }];
const cache = { ttlMs: 3_600_000 };

const useView = () => usePermission('shop:item.view');
const viewWith = (context) => () => usePermission('shop:item.view', null, { context });

describe.each(MODES)('$mode', ({ strict }) => {
  const mount = (use, client, more = {}) =>
    mountHook(use, { client, subject: ADA, ...more }, strict);

  describe('the first render is never Granted', () => {
    test.each([
      ['shop:item.view', 'granted'],
      ['shop:item.delete', 'step-up'],
      ['shop:unknown', 'denied'],
    ])('%s goes from Loading to %s with one request', async (permission, shape) => {
      const { client, requests } = await sandbox();
      const view = mount(() => usePermission(permission), client);
      await view.settled();
      expect(view.shapes()).toEqual(['loading', shape]);
      expect(await requests()).toHaveLength(1);
    });

    test('with a warm cache', async () => {
      const { client, requests } = await sandbox({ cache });
      await client.check(VIEW);
      const view = mount(useView, client);
      await view.settled();
      expect(view.shapes()).toEqual(['loading', 'granted']);
      expect(await requests()).toHaveLength(1);
    });

    test('on the server, which sends nothing, or during hydration', async () => {
      const { client, requests } = await sandbox({ cache });
      await client.check(VIEW);
      const Mode = strict ? StrictMode : Fragment;
      const { Probe, ...record } = recorder();
      const page = (children) => (
        <Mode>
          <IamProvider client={client} subject={ADA}>
            {children}
          </IamProvider>
        </Mode>
      );
      const check = vi.spyOn(client, 'check');
      // React 18 warns of the recorder's layout effect on the server.
      const warnings = vi.spyOn(console, 'error').mockImplementation(() => {});
      const container = document.createElement('div');
      container.innerHTML = renderToString(page(<Probe use={useView} />));
      warnings.mockRestore();
      await settle();
      expect(container.textContent).toBe('loading');
      expect(check).not.toHaveBeenCalled();

      const onRecoverableError = vi.fn();
      const root = hydrateRoot(container, page(<Probe use={useView} />), { onRecoverableError });
      onTestFinished(() => root.unmount());
      await record.settled();
      expect(record.shapes()).toEqual(['loading', 'granted']);
      expect(onRecoverableError).not.toHaveBeenCalled();
      expect(await requests()).toHaveLength(1);
    });
  });

  describe('the first render with a new input is Loading', () => {
    test.each([
      ['permission', () => ({ use: () => usePermission('shop:item.edit') })],
      ['resource', () => ({ use: () => usePermission('shop:item.view', 'item:7') })],
      ['extra', () => ({ use: viewWith({ amount: 1 }) })],
      ['subject', () => ({ subject: BO })],
      ['assurance level', () => ({ currentAal: 'aal2' })],
      ['client', ({ baseUrl }) => ({ client: new IamClient({ baseUrl, timeoutMs: PATIENT_MS }) })],
    ])('after a change of %s, and after the change back', async (_name, change) => {
      const { client, pdp, requests } = await sandbox();
      const view = mount(useView, client);
      await view.settled();
      view.update(change(pdp));
      await view.settled();
      view.update({ use: useView, client, subject: ADA, currentAal: undefined });
      await view.settled();
      expect(view.shapes().join()).toBe('loading,granted,loading,granted,loading,granted');
      expect(await requests()).toHaveLength(3);
    });

    test.each([
      ['Date', new Date(0), new Date(1)],
      ['URL', new URL('https://shop.test/a'), new URL('https://shop.test/b')],
    ])('after a change of a %s in the context', async (_name, before, after) => {
      const { client, requests } = await sandbox();
      const view = mount(viewWith({ value: before }), client);
      await view.settled();
      view.update({ use: viewWith({ value: after }) });
      await view.settled();
      expect(view.shapes()).toEqual(['loading', 'granted', 'loading', 'granted']);
      const sent = (await requests()).map(({ query }) => query.context.value);
      expect(sent).toEqual([before.toJSON(), after.toJSON()]);
    });

    test('after an object was changed in place', async () => {
      const { client } = await sandbox();
      const extra = { organization: 'acme', context: { amount: 500 } };
      const view = mount(() => usePermission('shop:order.refund', null, extra), client, {
        subject: BO,
      });
      await view.settled();
      extra.context.amount = 501;
      view.update();
      await view.settled();
      expect(view.shapes()).toEqual(['loading', 'granted', 'loading', 'denied']);
    });
  });

  test('a check that fails ends in Denied', async () => {
    const { client, pdp } = await sandbox();
    await pdp.setFaults([{ fault: 'reset' }]);
    const view = mount(useView, client);
    await view.settled();
    expect(view.shapes()).toEqual(['loading', 'denied']);
  });

  test("one user's grant, still in flight at logout, never reaches the next user", async () => {
    const { client, pdp, arrived } = await sandbox();
    await pdp.setFaults(HOLD);
    const view = mount(() => usePermission('shop:order.refund'), client);
    await arrived(1);
    view.update({ subject: undefined });
    view.update({ subject: BO });
    const entries = await arrived(2);
    expect(entries.map(({ outcome }) => outcome)).toEqual(['granted', 'denied']);
    await pdp.release({ subject: 'user:ada' });
    await pdp.release({ subject: 'user:bo' });
    await view.settled();
    expect(view.shapes()).toEqual(['loading', 'denied', 'loading', 'denied']);
  });

  test('equal values in new objects and in another order ask nothing', async () => {
    const { client, requests } = await sandbox();
    const view = mount(() => useCan({ ...VIEW, context: { a: 1, b: { c: 2, d: 3 } } }), client);
    await view.settled();
    view.update({
      subject: { ...ADA },
      use: () => useCan({ context: { b: { d: 3, c: 2 }, a: 1 }, ...VIEW, subject: { ...ADA } }),
    });
    expect(view.shapes()).toEqual(['loading', 'granted', 'granted']);
    expect(await requests()).toHaveLength(1);
  });

  test.each(Object.entries(UNSENDABLE))(
    '%s is Denied at once, unsent, and reported once',
    async (_name, value) => {
      const { client, requests, errors } = await sandbox();
      const view = mount(viewWith({}), client);
      await view.settled();
      view.update({ use: viewWith({ value }) });
      view.update();
      expect(await requests()).toHaveLength(1);
      expect(view.shapes()).toEqual(['loading', 'granted', 'denied', 'denied']);
      expect(errors.map(({ reason }) => reason)).toEqual(['invalid-query']);
    },
  );

  test('extra cannot replace the subject, the permission or the resource', async () => {
    const { client, requests } = await sandbox();
    const extra = { ...VIEW, resource: 'item:7' };
    const view = mount(() => usePermission('shop:item.edit', undefined, extra), client, {
      subject: BO,
    });
    expect(await view.settled()).toBe('denied');
    expect(await requests()).toMatchObject([
      { query: { subject: 'user:bo', permission: 'shop:item.edit', resource: null } },
    ]);
  });

  test('with no subject it is Denied at once and sends nothing, before login and after', async () => {
    const { client, requests } = await sandbox();
    const use = () => usePermission('shop:item.view', null, { subject: ADA });
    const view = mount(use, client, { subject: null });
    view.update({ subject: ADA });
    await view.settled();
    view.update({ subject: undefined });
    expect(await requests()).toHaveLength(1);
    expect(view.shapes()).toEqual(['denied', 'loading', 'granted', 'denied']);
  });

  describe('hooks that want the same query', () => {
    function rows(client) {
      const { Probe } = recorder();
      const first = recorder();
      const { render, container } = stage(strict);
      const show = (count) =>
        render(
          <IamProvider client={client} subject={ADA}>
            {count > 0 && <first.Probe use={useView} />}
            {Array.from({ length: count - 1 }, (_, key) => (
              <Probe key={key} use={useView} />
            ))}
          </IamProvider>,
        );
      return { show, container, first };
    }

    test('share one request, 200 of them', async () => {
      const { client, requests } = await sandbox();
      const { show, container, first } = rows(client);
      show(200);
      await first.settled();
      expect(await requests()).toHaveLength(1);
      expect(container.textContent).toBe('granted'.repeat(200));
    });

    test('keep it running while one of them is left', async () => {
      const { client, pdp, arrived, requests } = await sandbox();
      await pdp.setFaults(HOLD);
      const [starter, joiner] = [mount(useView, client), mount(useView, client)];
      await arrived(1);
      starter.unmount();
      await pdp.release();
      expect(await joiner.settled()).toBe('granted');
      expect(starter.shapes()).toEqual(['loading']);
      expect(await requests()).toHaveLength(1);
    });

    test('abort it when the last one leaves, which is no error', async () => {
      const { client, pdp, arrived, errors } = await sandbox();
      await pdp.setFaults(HOLD);
      const { show } = rows(client);
      show(3);
      await arrived(1);
      show(0);
      expect(await arrived(1, { pending: false })).toMatchObject([{ clientLeft: true }]);
      expect(errors).toEqual([]);
    });

    test('do not share a finished answer without the cache', async () => {
      const { client, pdp } = await sandbox();
      const early = mount(useView, client);
      await early.settled();
      await pdp.setFaults([{ fault: 'deny' }]);
      expect(await mount(useView, client).settled()).toBe('denied');
      await settle();
      expect(early.shapes()).toEqual(['loading', 'granted', 'denied']);
    });
  });

  test("a hook does not render for another's answer, or for an equal subject", async () => {
    const { client, pdp, arrived } = await sandbox();
    await pdp.setFaults([{ fault: 'hold', match: { permission: 'shop:item.edit' } }]);
    const [quick, slow] = [recorder(), recorder()];
    const Quick = memo(quick.Probe);
    const { render } = stage(strict);
    const show = () =>
      render(
        <IamProvider client={client} subject={{ id: 'ada' }}>
          <Quick use={useView} />
          <slow.Probe use={() => usePermission('shop:item.edit')} />
        </IamProvider>,
      );
    show();
    await Promise.all([quick.settled(), arrived(2)]);
    show();
    await pdp.release();
    await slow.settled();
    expect(quick.shapes()).toEqual(['loading', 'granted']);
  });
});
