// Orders of events that a real socket cannot be made to produce, such as an answer after an abort.
import * as React from 'react';
import { describe, expect, test } from 'vitest';
import {
  IamClient,
  IamProvider,
  useDecision,
  useDelegatedPermission,
  usePermission,
} from '../../src/index.js';
import { ADA, answeredByHand, BASE_URL, VIEW } from '../rigs/doubles.js';
import { MODES, mountHook, recorder, settle, stage } from '../rigs/stage.js';

const on = (id) => () => usePermission('view', { type: 'item', id });

describe.each(MODES)('$mode', ({ strict }) => {
  test('A, B and A again within one turn asks again, and ignores the first answer', async () => {
    const { client, requests } = answeredByHand();
    const view = mountHook(on('a'), { client, subject: ADA }, strict);
    view.update({ use: on('b') });
    view.update({ use: on('a') });
    expect(requests.map(({ body }) => body.resource.id)).toEqual(['a', 'b', 'a']);

    requests[0].answer();
    requests[1].answer();
    await settle();
    expect(requests.map(({ signal }) => signal.aborted)).toEqual([true, true, false]);
    requests[2].answer({ allowed: false });
    await settle();
    expect(view.shapes()).toEqual(['loading', 'loading', 'loading', 'denied']);
  });

  test('an answer from before invalidate is neither shown nor cached', async () => {
    const { client, requests } = answeredByHand({ cache: { ttlMs: 600_000 } });
    const views = [1, 2].map(() => mountHook(on('a'), { client, subject: ADA }, strict));
    requests[0].answer();
    client.invalidate();
    await settle();
    expect(requests).toHaveLength(2);
    requests[1].fail();
    await settle();
    for (const view of views) expect(view.shapes()).toEqual(['loading', 'denied']);
    mountHook(on('a'), { client, subject: ADA }, strict);
    expect(requests).toHaveLength(3);
  });

  test('invalidate right after logout sends nothing for the user who left', async () => {
    const { client, requests, onError } = answeredByHand();
    const view = mountHook(on('a'), { client, subject: ADA }, strict);
    view.update({ subject: undefined });
    client.invalidate();
    await settle();
    expect(requests).toHaveLength(1);
    expect(onError).not.toHaveBeenCalled();
  });

  test('refresh does not settle for a request that was sent before it', async () => {
    const { client, requests } = answeredByHand();
    const [first, second] = [1, 2].map(() =>
      mountHook(() => useDecision(VIEW), { client }, strict),
    );
    first.state().refresh();
    await settle();
    second.state().refresh();
    expect(requests).toHaveLength(3);
    requests[1].answer();
    requests[2].answer({ allowed: false });
    await settle();
    expect(second.shapes()).toEqual(['loading', 'denied']);
  });

  test('a delegated check is aborted when its hook leaves', async () => {
    const { client, requests } = answeredByHand();
    const use = () => useDelegatedPermission(['agent:planner'], 'view');
    mountHook(use, { client, subject: ADA }, strict).unmount();
    await settle();
    expect(requests.map(({ signal }) => signal.aborted)).toEqual([true]);
  });

  test('nothing is sent for a hook that left while a subclass was preparing its query', async () => {
    const { fetch } = answeredByHand();
    class Slow extends IamClient {
      override async check(query) {
        await settle();
        return super.check(query);
      }
    }
    const client = new Slow({ baseUrl: BASE_URL, fetch });
    mountHook(on('a'), { client, subject: ADA }, strict).unmount();
    await settle().then(settle);
    expect(fetch).not.toHaveBeenCalled();
  });

  test('refresh after unmount sends nothing', async () => {
    const { client, requests } = answeredByHand();
    const view = mountHook(() => useDecision(VIEW), { client }, strict);
    view.unmount();
    view.state().refresh();
    await settle();
    expect(requests).toHaveLength(1);
  });

  test('a render that suspends and is never committed sends nothing', async () => {
    const { client, requests } = answeredByHand();
    function Suspends() {
      usePermission('view');
      throw new Promise(() => {});
    }
    const { render, container } = stage(strict);
    render(
      <IamProvider client={client} subject={ADA}>
        <React.Suspense fallback="waiting">
          <Suspends />
        </React.Suspense>
      </IamProvider>,
    );
    await settle();
    expect(container.textContent).toBe('waiting');
    expect(requests).toEqual([]);
  });

  test.runIf(React.Activity)('a hidden Activity comes back without its old grant', async () => {
    const { client, requests } = answeredByHand();
    const { Probe, ...record } = recorder();
    const { render, container } = stage(strict);
    const probe = <Probe use={on('a')} />;
    const show = (mode) =>
      render(
        <IamProvider client={client} subject={ADA}>
          <React.Activity mode={mode}>{probe}</React.Activity>
        </IamProvider>,
      );
    show('visible');
    requests[0].answer();
    expect(await record.settled()).toBe('granted');
    show('hidden');
    await settle();
    const seen = record.commits.length;
    show('visible');
    expect(container.textContent).toBe('loading');
    expect(record.shapes(seen)).not.toContain('granted');
    expect(requests).toHaveLength(2);
  });
});
