import { expect, onTestFinished, test } from 'vitest';
import { startCerbos } from '../../scripts/cerbos/start-cerbos.js';
import { verifyServer } from '../src/index.js';
import { idsWith } from './rig.js';

const rules = [{ actions: ['view'], effect: 'EFFECT_ALLOW', roles: ['user'] }];
const policy = {
  apiVersion: 'api.cerbos.dev/v1',
  resourcePolicy: { version: 'default', resource: 'item', rules },
};

test('verify server finds where the real Cerbos departs from AuthZEN', async () => {
  const cerbos = await startCerbos([policy]);
  onTestFinished(() => cerbos.stop());
  const report = await verifyServer({ baseUrl: cerbos.url, dialect: 'authzen' });
  expect(idsWith(report, 'fail')).toEqual([
    'wire/unknown-fields',
    'wire/request-id',
    'wire/request-id-on-error',
    'wire/wrong-content-type',
    'batch/no-context',
    'batch/invalid-item',
    'batch/no-items',
  ]);
  expect(idsWith(report, 'pass')).toEqual(
    expect.arrayContaining(['verdict/default-deny', 'wire/discovery', 'batch/defaults']),
  );
  expect(idsWith(report, 'skip')).toContain('search/resource');
});
