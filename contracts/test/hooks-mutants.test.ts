import { expect, onTestFinished, test } from 'vitest';
import { hooksCases } from '../src/verify/hooks/hooks-cases.js';
import { finishQueuedWork, loadRenderer, prepareGlobals } from '../src/verify/hooks/renderer.js';
import { Tree } from '../src/verify/hooks/tree.js';
import { runCases } from '../src/verify/runner/run-cases.js';
import { selectCases } from '../src/verify/runner/select-cases.js';
import { createMutantHooks } from './mutants/hooks.mjs';
import { emulator, idsWith } from './rig.js';

const pdp = await emulator();
const cases = hooksCases(await pdp.catalogue());
const renderer = await loadRenderer();

const FIELDS = [
  ['subject.id', 'subject'],
  ['subject.type', 'subject'],
  ['organization', 'organization'],
  ['application', 'application'],
  ['resource.id', 'resource'],
  ['resource.type', 'resource'],
  ['context', 'context'],
  ['currentAal', 'aal'],
];

function verify(trait, only) {
  const rig = { pdp, renderer, hooks: createMutantHooks(trait), waitMs: 10_000 };
  return runCases(cases, selectCases(cases, only), rig, {});
}

test.each([
  ['keeps the old grant for one frame', 'lifecycle/change-permission', 'a frame late'],
  ['keeps the old grant for one frame', 'lifecycle/change-subject', 'a frame late'],
  ['keeps the old grant for one frame', 'lifecycle/change-client', 'a frame late'],
  ['accepts a late answer', 'lifecycle/late-answer', 'earlier input'],
  ['asks on every render', 'lifecycle/equal-values', 'not by identity'],
  ['starts as allowed', 'lifecycle/first-render', 'first render'],
  ['starts as allowed', 'lifecycle/server-render', 'on the server'],
  ['starts as allowed', 'lifecycle/hydration', 'hydration'],
  ['ignores step-up', 'fault/step-up', 'requires_step_up'],
  ['allows on a rejection', 'lifecycle/rejected-check', 'Be Denied'],
  ['does not sort keys', 'lifecycle/key-order', 'Sort the keys'],
  ['throws in render', 'lifecycle/unsendable-bigint', 'do not throw'],
  ['lets extra replace the subject', 'lifecycle/extra-cannot-replace', 'Do not let extra'],
  ['key lacks the organization', 'lifecycle/change-organization', 'organization changes'],
  ['key lacks the application', 'lifecycle/change-application', 'application changes'],
  ['key lacks the resource type', 'lifecycle/change-resource-type', 'resource-type changes'],
  ['keeps a grant over a logout', 'lifecycle/login-again', 'after a logout'],
  ['falls back on the last state', 'lifecycle/failure-after-grant', 'last state'],
  ["useCan takes the provider's subject", 'verdict/use-can-subject', "query's subject"],
  ['useCan ignores step-up', 'verdict/use-can-step-up', 'step-up is pending'],
  ...FIELDS.map(([path, name]) => [`rows share without ${path}`, `lifecycle/rows-${name}`, name]),
  ['rows share without permission', 'lifecycle/rows-permission', 'permission included'],
  ...FIELDS.map(([path, name]) => [
    `useCan ignores a new ${path}`,
    `lifecycle/use-can-change-${name}`,
    `${name} of useCan`,
  ]),
  ['keeps its state with no query', 'lifecycle/use-can-logout', 'do not keep the grant'],
  ['keeps its state with no query', 'lifecycle/unsendable-after-grant', 'no longer be sent'],
  ['key has no quotes', 'lifecycle/different-types', 'by its JSON'],
  ['key lacks nested values', 'lifecycle/different-objects', 'by its JSON'],
  ['ignores step-up', 'verdict/shared-step-up', 'every row'],
  ['retries, and then ignores step-up', 'verdict/retry', 'second attempt'],
  ['rows share without client', 'lifecycle/rows-client', 'same client'],
  ['none', 'lifecycle/shared-request', 'Share one request'],
])(
  'hooks with the mistake "%s" fail %s, and are told what to change',
  async (trait, id, advice) => {
    const result = (await verify(trait, id)).cases.at(-1);
    expect(result).toMatchObject({ id, status: 'fail' });
    expect(/^fix:.*/m.exec(result.detail)?.[0]).toContain(advice);
  },
);

test('plain hooks with no mistake pass every must case, and the globals are put back', async () => {
  const must = cases.filter(({ id, level }) => level === 'must' && !id.startsWith('fault/'));
  const report = await verify(
    'none',
    must.map(({ id }) => id),
  );
  expect(report.cases.filter(({ status }) => status === 'fail')).toEqual([]);
  expect(idsWith(report, 'skip')).toEqual(['lifecycle/unsendable-reported']);
  expect('window' in globalThis).toBe(false);
});

test('a hook may render 500 times, and at the next is taken to be in a loop', async () => {
  onTestFinished(prepareGlobals());
  const tree = new Tree(renderer, createMutantHooks('none'));
  const show = () => tree.show({ client: {}, rows: [(hooks) => hooks.usePermission('view')] });
  for (let renders = 0; renders < 500; renders++) show();
  expect([tree.frames.length, tree.errors]).toEqual([500, []]);
  show();
  expect(tree.errors).toEqual([new Error('It rendered 500 times, so it is in a loop.')]);
  tree.unmount();
  // React's scheduler still has work queued, which reads the globals.
  await finishQueuedWork(renderer);
});
