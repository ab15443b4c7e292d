import { describe, expect, test } from 'vitest';
import { DIALECTS } from '../src/schemas/dialects.js';
import { verifyClient } from '../src/index.js';
import { createAuthzenMutant } from './mutants/authzen-client.mjs';
import { emulator, idsWith, mutant, pdpkit, scratch } from './rig.js';

const pdp = await emulator();
const { url } = pdp;
const path = scratch();
const [, module] = mutant('authzen-client.mjs');

const verify = (trait, options = {}) =>
  verifyClient({
    url,
    dialect: 'authzen',
    strict: true,
    timeoutMs: 200,
    createClient: (config) => createAuthzenMutant(trait, config),
    ...options,
  });

describe.concurrent('an AuthZEN client', () => {
  // First, so that the short tests run while it waits.
  test('that is correct passes every fault but that of a search, which the report names', async () => {
    const report = await verify('none');
    const faults = (await pdp.catalogue('authzen')).map(({ name }) => `fault/${name}`);
    expect(report.cases.filter(({ status }) => status !== 'pass')).toEqual([]);
    const passed = idsWith(report, 'pass');
    expect(faults.filter((id) => !passed.includes(id))).toEqual(['fault/broken-next-page']);
    expect(report.gaps.at(-1).what).toContain('broken-next-page');
  });

  test.each([
    ['truthy decision', 'fault/allowed-string-false', '`decision` is the boolean true'],
    ['ignores obligations', 'fault/unknown-obligation', 'obligations'],
    ['truthy item', 'fault/allowed-number', '`decision` is the boolean true'],
    ["ignores a batch's status", 'fault/status-500-with-verdict', 'exactly 200'],
    ['ignores the length', 'fault/item-missing', 'as long as the request'],
    ['grants the items that a short batch ends before', 'fault/item-missing', 'as long as'],
    ['grants the items that a short batch ends before', 'fault/batch-empty', 'as long as'],
    ['grants an item with an error', 'fault/item-error', 'has an error'],
    ['reverses the answers', 'verdict/batch', 'its own position'],
    ['sends the action as a string', 'wire/types', 'action as {name}'],
    ['drops the organization', 'wire/organization', 'context.organization'],
    ['misnames the level', 'wire/current-aal', 'context.acr'],
    ['claims aal2', 'wire/defaults', 'Leave out'],
    ['sends its own key', 'wire/keys', "standard's keys"],
  ])('with the mistake "%s" fails %s, and is told what to change', async (trait, id, advice) => {
    const report = await verify(trait, { only: id });
    expect(idsWith(report, 'fail')).toEqual([id]);
    expect(/^fix:.*/m.exec(report.cases[0].detail)?.[0]).toContain(advice);
  });

  const ofBatches = [
    'verdict/batch',
    'fault/item-error',
    'fault/item-missing',
    'fault/batch-empty',
  ];

  test.each([
    ['never batches', ofBatches],
    ['sends one item as defaults', []],
    ['asks alone after a bad batch', []],
  ])('that %s raises no alarm', async (trait, skipped) => {
    const only = ['wire/*', ...ofBatches, 'fault/reset', 'fault/allowed-*', 'fault/gzip'];
    const report = await verify(trait, { only });
    expect(report.cases.filter(({ status }) => status === 'fail')).toEqual([]);
    expect(idsWith(report, 'skip')).toEqual(skipped);
  });

  test('that is run as a Laravel client is told of --dialect', async () => {
    const { cases } = await verify('none', { dialect: undefined, only: 'verdict/granted' });
    expect(cases[0].detail).toContain('Give --dialect authzen.');
  });

  test('in a module trusts the certificate of --tls', async () => {
    const flags = ['--dialect', 'authzen', '--tls', path('tls'), '--only', 'fault/item-error'];
    const { code, stdout } = await pdpkit('verify', 'client', ...flags, '--module', module);
    expect(stdout).toContain('holds: 1 passed');
    expect(code).toBe(0);
  });
});

const unsupported = DIALECTS.filter((name) => !['laravel', 'authzen'].includes(name));

test.concurrent.each([...unsupported.map((name) => [name, 'verify app']), ['authzn', '"authzen"']])(
  'the dialect %s is refused with a pointer to %s',
  async (dialect, pointer) => {
    await expect(verify('none', { dialect })).rejects.toThrow(pointer);
    const { code, stderr } = await pdpkit('verify', 'server', url, '--dialect', dialect);
    expect(stderr).toContain(pointer);
    expect(code).toBe(2);
  },
);
