import * as ours from '@pdpkit/react';
import { AuthzenClient } from '@pdpkit/react/authzen';
import { expect, test, vi } from 'vitest';
import { describeHooksContract } from '../../server/src/testing/index.js';
import { connectPdp } from '../src/control/client.js';
import { hooksCases } from '../src/verify/hooks/hooks-cases.js';
import { loadRenderer } from '../src/verify/hooks/renderer.js';
import { runCases } from '../src/verify/runner/run-cases.js';
import { selectCases } from '../src/verify/runner/select-cases.js';
import { createMutantHooks } from './mutants/hooks.mjs';
import { createVendorHooks } from './mutants/vendor-hooks.mjs';
import { emulator } from './rig.js';

const { url } = await emulator();
const renderer = await loadRenderer();

/** Gives each case's status, or for a skipped one its reason. */
async function verify(dialect, hooks, ids) {
  const pdp = connectPdp(url, { dialect });
  const cases = hooksCases(await pdp.catalogue(), dialect);
  const rig = { pdp, dialect, renderer, hooks, waitMs: 10_000 };
  const report = await runCases(cases, selectCases(cases, ids), rig, {});
  return Object.fromEntries(
    report.cases.map(({ id, status, detail }) => [id, status === 'skip' ? detail : status]),
  );
}

const holds = async (dialect, hooks, expected) =>
  expect(await verify(dialect, hooks, Object.keys(expected))).toEqual(expected);
const because = (reason) => expect.stringContaining(reason);

test.each(['cerbos', 'opa', 'openfga'])(
  'in %s, a grant that stays a frame too long fails, and sound hooks pass',
  async (dialect) => {
    await holds(dialect, createVendorHooks(dialect, true), { 'lifecycle/change-resource': 'fail' });
    await holds(dialect, createVendorHooks(dialect), {
      'lifecycle/three-states': 'pass',
      'lifecycle/change-resource': 'pass',
      'lifecycle/rows-subject': 'pass',
      'lifecycle/late-answer': 'pass',
      'lifecycle/failure-after-grant': 'pass',
      'fault/status-503': 'pass',
    });
  },
);

test('a case that rests on what the hooks lack is skipped, with the reason', () =>
  holds('cerbos', createVendorHooks('cerbos'), {
    'verdict/use-can': because('No useCan'),
    'verdict/step-up-pending': because('no step-up'),
    'lifecycle/change-organization': because('The organization does not reach'),
    'lifecycle/rows-application': because('The application does not reach'),
    'lifecycle/change-aal': because('currentAal does not reach'),
    'lifecycle/change-subject-type': because('type does not reach'),
    'lifecycle/change-extra': because('conditions'),
    'lifecycle/unsendable-map': because('The context does not reach'),
    'lifecycle/rejected-check': because('cannot replace it'),
    'fault/hang': because('timeoutMs'),
  }));

const createClient = (config) => new AuthzenClient(config);

test('hooks that send every part of a query are held to each, and to the faults of a batch', () =>
  holds(
    'authzen',
    { ...ours, createClient },
    {
      'verdict/step-up-pending': 'pass',
      'lifecycle/change-organization': 'pass',
      'lifecycle/change-application': 'pass',
      'lifecycle/change-aal': 'pass',
      'lifecycle/change-subject-type': 'pass',
      'lifecycle/change-extra': 'pass',
      'lifecycle/unsendable-map': 'pass',
      'lifecycle/rejected-check': 'pass',
      'fault/item-missing': 'pass',
      'fault/broken-next-page': because('Only a list'),
    },
  ));

test('a key that lacks a part which the hooks do send still fails', () =>
  holds(
    'authzen',
    { ...createMutantHooks('key lacks the organization'), createClient },
    {
      'lifecycle/change-organization': 'fail',
    },
  ));

test('hooks that fill the hole in a batch with a grant fail', () => {
  async function filling(url, init) {
    const json = await (await fetch(url, init)).json();
    if (json.evaluations?.length === 1) json.evaluations.push({ decision: true });
    return Response.json(json);
  }
  const hooks = { ...ours, createClient: (config) => createClient({ ...config, fetch: filling }) };
  return holds('authzen', hooks, { 'fault/item-missing': 'fail' });
});

test('in Laravel IAM, a part that is left off the wire is a failure and no reason to skip', () => {
  const usePermission = (permission, resource, extra) =>
    ours.usePermission(permission, resource, { ...extra, organization: undefined });
  const hooks = { ...createMutantHooks('none'), ...ours, usePermission };
  return holds('laravel', hooks, { 'lifecycle/change-organization': 'fail' });
});

test('an unknown dialect, and fake timers, are refused by name', async () => {
  expect(() => describeHooksContract({ ...ours, createClient, dialect: 'cerbus' })).toThrow(
    /dialect.*cerbos/,
  );
  vi.useFakeTimers({ toFake: ['setTimeout'] });
  const loading = loadRenderer();
  vi.useRealTimers();
  await expect(loading).rejects.toThrow('needs real timers');
});
