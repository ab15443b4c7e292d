import { gzipSync } from 'node:zlib';
import { HTTP } from '@cerbos/http';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startCerbos } from '../../../scripts/cerbos/start-cerbos.js';
import { framed } from '../../src/wire/grpc-wire.js';
import { documents, lastEntry } from '../documents.js';
import { send } from '../emulator.js';
import { checkFrame, checkMessage, grpcClient, rawCall } from './grpc.js';
import {
  asking,
  check,
  doc,
  entry,
  MALFORMED,
  OTHER_ROUTES,
  principal,
  WELL_FORMED,
} from './requests.js';

const allowing = (action, more = {}) => ({
  actions: [action],
  effect: 'EFFECT_ALLOW',
  roles: ['user'],
  ...more,
});
const rules = [
  allowing('view'),
  allowing('edit', { condition: { match: { expr: 'R.id in ["1", "3"]' } } }),
];
const POLICY = {
  apiVersion: 'api.cerbos.dev/v1',
  resourcePolicy: { version: 'default', resource: 'doc', rules },
};
const MIXED = asking(entry(1, 'view', 'edit'), entry(2, 'view', 'edit'));

let real;
beforeAll(async () => void (real = await startCerbos([POLICY], { hasGrpcPort: true })));
afterAll(() => real?.stop());

const relaying = () => documents('cerbos', { policy: {}, upstream: real.url });

/** An answer without its call id and the wording of its error. */
function gist({ status, json: { code, requestId, results } }) {
  return { status, code, requestId, results };
}

test('the emulator answers good and malformed requests as the real Cerbos does', async () => {
  const pdp = await documents('cerbos');
  for (const body of [MIXED, ...WELL_FORMED, ...MALFORMED]) {
    expect(gist(await check(pdp, body)), JSON.stringify(body)).toEqual(
      gist(await check(real, body)),
    );
  }
  for (const type of ['text/plain', 'application/xml', 'nonsense']) {
    const headers = { 'content-type': type };
    expect(gist(await check(pdp, MIXED, headers))).toEqual(gist(await check(real, MIXED, headers)));
  }
  for (const [method, path] of OTHER_ROUTES) {
    const [ours, theirs] = [
      await send(method, pdp.url + path),
      await send(method, real.url + path),
    ];
    expect(gist(ours), `${method} ${path}`).toEqual(gist(theirs));
  }
});

test("under --upstream, the real Cerbos's verdicts are journalled, and each fault damages them as the emulator's own", async () => {
  const [own, relay] = [await documents('cerbos'), await relaying()];
  await check(relay, MIXED);
  const outcomes = (await lastEntry(relay)).items.map(({ outcome }) => outcome);
  expect(outcomes).toEqual(['granted', 'granted', 'granted', 'denied']);
  const healthy = gist(await check(real, MIXED));
  for (const { name: fault } of (await own.catalogue()).filter(
    ({ needs, wire }) => needs && wire !== 'grpc',
  )) {
    const faults = [{ match: { resource: 'doc:1', permission: 'edit' }, fault }];
    await Promise.all([own.setFaults(faults), relay.setFaults(faults)]);
    const damaged = gist(await check(relay, MIXED));
    expect(damaged, fault).toEqual(gist(await check(own, MIXED)));
    expect(damaged, fault).not.toEqual(healthy);
  }
});

test('under --upstream, plans, refusals and the older routes are relayed', async () => {
  const relay = await relaying();
  const cerbos = new HTTP((await relay.createSandbox()).baseUrl);
  expect(await cerbos.isAllowed({ principal, resource: doc(1), action: 'edit' })).toBe(true);
  const plan = await cerbos.planResources({ principal, resource: { kind: 'doc' }, action: 'view' });
  expect(plan.kind).toBe('KIND_ALWAYS_ALLOWED');
  expect((await check(relay, asking())).json).toEqual((await check(real, asking())).json);
  const older = { principal, actions: ['view'], resource: { kind: 'doc', instances: { 1: {} } } };
  const { json } = await send('POST', `${relay.url}/api/check`, older);
  expect(json.resourceInstances[1].actions).toEqual({ view: 'EFFECT_ALLOW' });
});

test('plans and the older checks are answered and refused as by the real Cerbos', async () => {
  const pdp = await documents('cerbos');
  const resource = { kind: 'doc' };
  const plans = [
    ...['view', 'edit', 'fly', ''].map((action) => ({ action })),
    ...[['view', 'edit'], ['view', 'fly'], ['a', 'a'], [], [...'abcdefghijklmnopqrstu']].map(
      (actions) => ({ actions }),
    ),
    { action: 'view', actions: ['edit'] },
    { action: 'view', requestId: 'r', resource: { kind: 'doc', policy_version: 'default' } },
    { action: 'view', resource: doc(1) },
    { action: 'view', resource: {} },
  ];
  const sets = [{ 1: {}, 2: { attr: { a: 1 } } }, {}, { 1: { extra: 1 } }];
  for (const [path, body] of [
    ...plans.map((fields) => ['/api/plan/resources', { principal, resource, ...fields }]),
    ...sets.map((instances) => [
      '/api/check',
      { principal, actions: ['edit'], resource: { ...resource, instances } },
    ]),
    ...[MIXED, asking(), { ...MIXED, includeMeta: true }].map((each) => [
      '/api/check_resource_batch',
      each,
    ]),
  ]) {
    const [ours, theirs] = await Promise.all(
      [pdp, real].map(async ({ url }) => {
        const { status, json } = await send('POST', url + path, body);
        const { cerbosCallId, message, details, ...rest } = json;
        return { status, ...rest };
      }),
    );
    expect(ours, JSON.stringify(body)).toEqual(theirs);
  }
});

test('over gRPC, good and bad calls get the statuses that the real Cerbos gives', async () => {
  const pdp = await documents('cerbos');
  const packed = (bytes) => framed(bytes).fill(1, 0, 1);
  const gzip = { 'grpc-encoding': 'gzip' };
  const calls = [
    [checkFrame(MIXED)],
    [checkFrame(asking())],
    [checkFrame(asking(entry(1, 'view', 'view')))],
    [checkFrame(asking(...Array(51).fill(entry(1, 'view'))))],
    [framed(new Uint8Array())],
    [Buffer.alloc(0)],
    [framed(Buffer.from([255, 255]))],
    [checkFrame(MIXED).subarray(0, 12)],
    [packed(gzipSync(checkMessage(MIXED))), gzip],
    [packed(checkMessage(MIXED)), gzip],
    [packed(checkMessage(MIXED))],
    [packed(checkMessage(MIXED)), { 'grpc-encoding': 'snappy' }],
    [checkFrame(MIXED), { ':path': '/cerbos.svc.v1.CerbosService/Nothing' }],
  ];
  const statusesFrom = async (url) =>
    (await Promise.all(calls.map((call) => rawCall({ url }, ...call)))).map(({ status }) => status);
  expect(await statusesFrom(pdp.url)).toEqual(await statusesFrom(real.grpcUrl));
});

test.each(['url', 'grpcUrl'])(
  'under --upstream, gRPC is relayed to the real %s, and damaged',
  async (port) => {
    const relay = await documents('cerbos', { policy: {}, upstream: real[port] });
    await relay.setFaults([{ match: { resource: 'doc:2', permission: 'view' }, fault: 'deny' }]);
    const cerbos = grpcClient(relay, { compression: 'gzip' });
    const { results } = await cerbos.checkResources(MIXED);
    expect(results.map((result) => result.allowedActions().sort())).toEqual([['edit', 'view'], []]);
    const outcomes = (await lastEntry(relay)).items.map(({ outcome }) => outcome);
    expect(outcomes).toEqual(['granted', 'granted', 'granted', 'denied']);
    expect((await cerbos.serverInfo()).commit).not.toBe('pdpkit');
  },
);
