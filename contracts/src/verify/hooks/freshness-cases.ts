// No render may show a grant that is not the answer to its own input.
import type { Case } from '../runner/case.js';
import { DELETE, EDIT, REFUND, SCOPE, VIEW } from '../cases/case-policy.js';
import { denied, granted, hookCase } from './hook-case.js';
import type { Extra } from './implementation.js';
import type { HooksRig, Stage } from './stage.js';
import type { Row, Tree, View } from './tree.js';

const { resource: ITEM, ...EXTRA } = SCOPE;
const LATE = 'Ignore an answer to an earlier input, or one that comes after unmount.';

function scoped(resource = ITEM, extra: Extra = {}): Row {
  return (hooks) => hooks.usePermission(EDIT, { ...resource }, { ...EXTRA, ...extra });
}

function startsUngranted(
  name: string,
  where: string,
  start: (tree: Tree, view: View) => void,
  isWarm = false,
): Case<HooksRig> {
  return hookCase(
    `lifecycle/${name}`,
    `Never be Granted in the first render${where}.`,
    async (stage) => {
      const client = stage.newClient(isWarm ? { cache: { ttlMs: 600_000 } } : {});
      if (isWarm) {
        const earlier = stage.newTree();
        earlier.show(stage.view(granted, { client }));
        await stage.settles('Granted', 0, earlier);
      }
      start(stage.tree, stage.view(granted, { client }));
      await stage.until(() => stage.tree.names().length > 0, 'Nothing was rendered.');
      await stage.demand(stage.tree.names()[0] !== 'Granted', 'The first render was Granted.');
    },
  );
}

/** Shows `next` while answers are held, so whatever it commits is not yet the PDP's word. */
export async function loadsAgain(stage: Stage, next: View): Promise<void> {
  const before = (await stage.requests()).length;
  await stage.hold();
  stage.tree.show(next);
  const demandLoading = (): Promise<void> =>
    stage.demandOnly(
      'Loading',
      'A render with the new input was not Loading, although its answer had not come.',
    );
  await demandLoading();
  await stage.untilAsked(before + 1, 'The hook did not ask about the new input.');
  await demandLoading();
  await stage.release();
}

/** Shows `first` until it is Granted, and then `next`, which has to load again. */
function changes(
  what: string,
  first: (stage: Stage) => Row,
  next: (stage: Stage) => View,
): Case<HooksRig> {
  const rule = `When the ${what} changes, be Loading in that very render: derive the state from the input, as a reset in an effect is a frame late.`;
  return hookCase(`lifecycle/change-${what}`, rule, async (stage) => {
    stage.show(first(stage));
    await stage.settles('Granted');
    await loadsAgain(stage, next(stage));
    await stage.settles(what === 'client' ? 'Granted' : 'Denied');
  });
}

function changesInRow(what: string, first: Row, next: Row): Case<HooksRig> {
  return changes(
    what,
    () => first,
    (stage) => stage.view(next),
  );
}

function changesInProvider(what: string, next: (stage: Stage) => Partial<View>): Case<HooksRig> {
  return changes(
    what,
    () => granted,
    (stage) => stage.view(granted, next(stage)),
  );
}

const atLevel =
  (currentAal: string): Row =>
  (hooks) =>
    hooks.usePermission(DELETE, undefined, { currentAal });
const can =
  ({ subject }: Stage, permission: string): Row =>
  (hooks) =>
    hooks.useCan({ subject: { ...subject }, permission });

/** Leaves a grant on its way for an input that has been replaced by a denied one. */
async function overtake(stage: Stage): Promise<void> {
  await stage.hold();
  stage.show(granted);
  await stage.untilAsked(1);
  stage.show(denied);
  await stage.untilAsked(2);
}

export const freshnessCases: Case<HooksRig>[] = [
  startsUngranted('first-render', '', (tree, view) => tree.show(view)),
  startsUngranted('server-render', ' on the server', (tree, view) => tree.renderOnServer(view)),
  startsUngranted('hydration', ' during hydration', (tree, view) => tree.hydrate(view)),
  startsUngranted('warm-cache', ' with a warm cache', (tree, view) => tree.show(view), true),

  changesInRow('permission', granted, denied),
  changesInRow('resource', scoped(), scoped({ type: 'item', id: '8' })),
  changesInRow('resource-type', scoped(), scoped({ ...ITEM, type: 'order' })),
  changesInRow('organization', scoped(), scoped(ITEM, { organization: 'globex' })),
  changesInRow('application', scoped(), scoped(ITEM, { application: 'warehouse' })),
  changesInRow('extra', scoped(), scoped(ITEM, { context: { amount: 900 } })),
  changesInProvider('subject', () => ({ subject: { type: 'user', id: 'bo' } })),
  changesInProvider('subject-type', ({ subject }) => ({
    subject: { ...subject, type: 'service' },
  })),
  changesInRow('aal', atLevel('aal2'), atLevel('aal1')),
  changesInProvider('client', (stage) => ({ client: stage.newClient() })),
  changes(
    'query',
    (stage) => can(stage, VIEW),
    (stage) => stage.view(can(stage, REFUND)),
  ),
  hookCase(
    'lifecycle/logout',
    'When the subject goes, be Denied in that very render.',
    async (stage) => {
      stage.show(granted);
      await stage.settles('Granted');
      stage.show(granted, { subject: undefined });
      await stage.flush();
      await stage.demandOnly('Denied', 'A render with no subject was not Denied.');
    },
  ),
  hookCase(
    'lifecycle/use-can-logout',
    "When the subject of useCan's query loses its id, do not keep the grant.",
    async (stage) => {
      stage.show(can(stage, VIEW));
      await stage.settles('Granted');
      stage.show((hooks) => hooks.useCan({ subject: { type: 'user', id: '' }, permission: VIEW }));
      await stage.neverGranted('The hook kept the earlier grant.');
    },
  ),
  hookCase(
    'lifecycle/login-again',
    'When a subject comes back after a logout, be Loading and ask again.',
    async (stage) => {
      stage.show(granted);
      await stage.settles('Granted');
      stage.show(granted, { subject: undefined });
      await stage.flush();
      await loadsAgain(stage, stage.view(granted));
      await stage.settles('Granted');
    },
  ),
  hookCase(
    'lifecycle/back-again',
    'Going from A to B and back to A, be Loading and ask again.',
    async (stage) => {
      stage.show(granted);
      await stage.settles('Granted');
      await stage.hold();
      stage.show(denied);
      await stage.untilAsked(2);
      await loadsAgain(stage, stage.view(granted));
      await stage.settles('Granted');
    },
  ),

  hookCase('lifecycle/late-answer', LATE, async (stage) => {
    await overtake(stage);
    await stage.sandbox.release({ permission: stage.onWire(REFUND) });
    await stage.until(() => stage.tree.names().at(-1) === 'Denied', 'The hook was never Denied.');
    const settledAt = stage.tree.names().length;
    await stage.release();
    await stage.flush();
    await stage.demandOnly(
      'Denied',
      "The earlier input's answer replaced the newer one.",
      settledAt,
    );
  }),
  hookCase('lifecycle/late-answer-while-loading', LATE, async (stage) => {
    await overtake(stage);
    const loadingAt = stage.tree.names().length;
    await stage.sandbox.release({ permission: stage.onWire(VIEW) });
    await stage.flush();
    await stage.demandOnly(
      'Loading',
      "The earlier input's answer was taken for the newer one.",
      loadingAt,
    );
  }),
  hookCase('lifecycle/answer-after-unmount', LATE, async (stage) => {
    await stage.hold();
    stage.show(granted);
    await stage.untilAsked(1);
    stage.tree.unmount();
    await stage.release();
    await stage.flush();
    await stage.sandbox.setPolicy({});
    stage.show(granted);
    await stage.settles('Denied');
  }),
];
