// The `should` cases: no more requests and renders than are needed.
import { type Case, Skip } from '../runner/case.js';
import { VIEW } from '../cases/case-policy.js';
import { denied, granted, hookCase } from './hook-case.js';
import type { HooksRig, Stage } from './stage.js';

const ROWS = 200;

function should(name: string, rule: string, body: (stage: Stage) => Promise<void>): Case<HooksRig> {
  return hookCase(`lifecycle/${name}`, rule, body, 'should');
}

async function shares(stage: Stage, strictMode: boolean): Promise<void> {
  stage.show(
    Array.from({ length: ROWS }, () => granted),
    { strictMode },
  );
  await stage.settles('Granted', ROWS - 1);
  await stage.flush();
  const { length } = await stage.requests();
  await stage.demand(length === 1, `${ROWS} hooks with one query made ${length} requests.`);
}

export const economyCases: Case<HooksRig>[] = [
  should('shared-request', 'Share one request among hooks that want the same query.', (stage) =>
    shares(stage, false),
  ),
  should('strict-mode', 'Share it under StrictMode too.', (stage) => shares(stage, true)),
  should('one-hook-leaves', 'Keep a shared request while any hook wants it.', async (stage) => {
    await stage.hold();
    stage.show([granted, granted]);
    await stage.untilAsked(1);
    stage.show(granted);
    await stage.flush();
    await stage.release();
    await stage.settles('Granted');
  }),
  should('last-hook-leaves', 'Abort a request when its last hook leaves.', async (stage) => {
    await stage.hold();
    stage.show(granted);
    await stage.untilAsked(1);
    stage.tree.unmount();
    await stage.until(
      async () => (await stage.requests()).every(({ clientLeft }) => clientLeft),
      'The request stayed open.',
    );
  }),
  should('no-reuse', 'Reuse a finished answer only through the cache.', async (stage) => {
    stage.show(granted);
    await stage.settles('Granted');
    await stage.sandbox.setPolicy({});
    stage.show([granted, granted]);
    await stage.settles('Denied', 1);
  }),
  should('own-renders', 'Render a hook again only when its own state changes.', async (stage) => {
    await stage.hold();
    stage.show([denied, granted]);
    await stage.untilAsked(2);
    if ((await stage.requests()).some(({ items }) => items.length > 1)) {
      throw new Skip('The two rows went in one batch.', 'Neither can be answered alone.');
    }
    await stage.sandbox.release({ permission: stage.onWire(VIEW) });
    await stage.settles('Granted', 1);
    await stage.flush();
    const renders = stage.tree.frames.length;
    await stage.demand(
      renders === 3,
      `Two hooks, of which one was answered, rendered ${renders} times and not 3.`,
    );
  }),
];
