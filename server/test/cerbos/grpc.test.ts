import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { createSecureContext } from 'node:tls';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { matchers } from '../../src/testing/matchers.js';
import { framed } from '../../src/wire/grpc-wire.js';
import { documents, lastEntry, OWN_AND_RELAYED } from '../documents.js';
import { emulator } from '../emulator.js';
import { folder } from '../files.js';
import { requestText } from '../raw-socket.js';
import { CHECK_METHOD, checkFrame, checkMessage, grpcClient, rawCall } from './grpc.js';
import { asking, check, doc, entry, principal } from './requests.js';

const editing = (id) => ({ principal, resource: doc(id), action: 'edit' });
const ONE = asking(entry(1, 'edit'));

describe.each(OWN_AND_RELAYED)('in %s answer', (_, start) => {
  test('the SDK checks, plans and asks after the server over gRPC, on the port of HTTP', async () => {
    const pdp = await start('cerbos');
    const cerbos = grpcClient(pdp);
    const response = await cerbos.checkResources(
      asking(entry(1, 'view', 'edit'), entry(2, 'edit')),
    );
    expect(response.results.map((result) => result.allowedActions())).toEqual([
      ['view', 'edit'],
      [],
    ]);
    const overGrpc = await lastEntry(pdp);
    await check(pdp, asking(entry(1, 'view', 'edit'), entry(2, 'edit')));
    expect(overGrpc).toMatchObject({
      dialect: 'cerbos',
      wire: 'grpc',
      route: 'check',
      status: 200,
      request: { path: CHECK_METHOD, body: { principal } },
      items: (await lastEntry(pdp)).items,
    });
    const plan = await cerbos.planResources({
      principal,
      resource: { kind: 'doc' },
      action: 'edit',
    });
    expect(plan.condition.operands[1].value).toEqual(['1', '3']);
    expect((await cerbos.serverInfo()).version).toBe('0.51.0');
    expect(await cerbos.checkHealth()).toEqual({ status: 'SERVING' });
    const admin = { service: 'cerbos.svc.v1.CerbosAdminService' };
    expect(await cerbos.checkHealth(admin)).toEqual({ status: 'DISABLED' });
  });

  test('an item fault hits only its item, and a malformed request is INVALID_ARGUMENT', async () => {
    const pdp = await start('cerbos');
    await pdp.setFaults([{ match: { resource: 'doc:3' }, fault: 'deny' }]);
    const cerbos = grpcClient(pdp);
    const { results } = await cerbos.checkResources(asking(entry(1, 'edit'), entry(3, 'edit')));
    expect(results.map((result) => result.isAllowed('edit'))).toEqual([true, false]);
    await expect(
      cerbos.isAllowed({ ...editing(1), principal: { id: 'é', roles: [] } }),
    ).rejects.toMatchObject({
      code: 3,
      details: expect.stringContaining('principal.roles'),
    });
  });
});

test('a call names its sandbox in metadata or in its path, and an unknown one is not the root', async () => {
  const root = await documents('cerbos');
  const sandbox = await root.createSandbox({ policy: {} });
  expect(await grpcClient(sandbox).isAllowed(editing(1))).toBe(false);
  expect(await grpcClient(root).isAllowed(editing(1))).toBe(true);
  await rawCall(root, checkFrame(ONE), { ':path': `/s/${sandbox.id}${CHECK_METHOD}` });
  expect((await sandbox.journal()).entries.map(({ outcome }) => outcome)).toEqual([
    'denied',
    'denied',
  ]);
  await sandbox.close();
  await expect(grpcClient(sandbox).isAllowed(editing(1))).rejects.toMatchObject({ code: 5 });
});

test('under --tls, gRPC and HTTP share the port, and a reset reaches the client', async () => {
  const tls = folder()('tls');
  const pdp = await documents('cerbos', { tls });
  const context = createSecureContext({ ca: readFileSync(`${tls}/cert.pem`) });
  const cerbos = grpcClient({ url: pdp.url.replace('127.0.0.1', 'localhost') }, { tls: context });
  expect(await cerbos.isAllowed(editing(1))).toBe(true);
  await pdp.setFaults([{ fault: 'reset' }]);
  await expect(cerbos.isAllowed(editing(1))).rejects.toMatchObject({ code: 14 });
});

test('admission applies: --require-auth wants a bearer token in the metadata', async () => {
  const pdp = await documents('cerbos', { requireAuth: true });
  await expect(grpcClient(pdp).isAllowed(editing(1))).rejects.toMatchObject({ code: 16 });
  const headers = { authorization: 'Bearer t' };
  expect(await grpcClient(pdp, { headers }).isAllowed(editing(1))).toBe(true);
  expect((await lastEntry(pdp)).request.headers.authorization).toMatch(/^Bearer sha256:/);
});

const packed = (bytes) => framed(bytes).fill(1, 0, 1);
const GZIP = { 'grpc-encoding': 'gzip' };
const nested = (depth) => (depth === 0 ? 1 : [nested(depth - 1)]);

test.each([
  ['a gzipped message', packed(gzipSync(checkMessage(ONE))), GZIP, 0, ''],
  ['another encoding', packed(checkMessage(ONE)), { 'grpc-encoding': 'snappy' }, 12, '"snappy"'],
  ['broken gzip', packed(checkMessage(ONE)), GZIP, 13, '"gzip"'],
  [
    'a message that unpacks beyond the limit',
    packed(gzipSync(Buffer.alloc(2 ** 21))),
    GZIP,
    8,
    '1 MB',
  ],
  ['a message over the limit', framed(Buffer.alloc(2 ** 20 + 1)), {}, 8, '1 MB'],
  ['no message', Buffer.alloc(0), {}, 2, 'exactly one message'],
  [
    'two messages',
    Buffer.concat([checkFrame(ONE), checkFrame(ONE)]),
    {},
    13,
    'exactly one message',
  ],
  ['half a message', checkFrame(ONE).subarray(0, 12), {}, 2, 'exactly one message'],
  ['bytes that are no message', framed(Buffer.from([255, 255])), {}, 13, 'cannot be read'],
  ['an unknown method', checkFrame(ONE), { ':path': '/a.B/C' }, 12, '/a.B/C'],
  ['an unknown fault', checkFrame(ONE), { 'x-pdp-fault': 'nope' }, 3, 'unknown fault'],
])('%s gets its status, and is journalled', async (_, bytes, headers, status, words) => {
  const pdp = await documents('cerbos');
  expect(await rawCall(pdp, bytes, headers)).toMatchObject({
    status,
    message: expect.stringContaining(words),
  });
  expect(await lastEntry(pdp)).toMatchObject({ wire: 'grpc', outcome: status ? null : 'granted' });
});

test('attributes arrive as JSON has them', async () => {
  const pdp = await documents('cerbos');
  const attr = { list: nested(3), none: null, text: 'é', share: 0.5, yes: true, inner: { a: 1 } };
  await grpcClient(pdp).isAllowed({ ...editing(1), resource: { ...doc(1), attr } });
  expect((await lastEntry(pdp)).query.properties.resource).toEqual(attr);
});

test('HTTP/2 that is not gRPC is told so', async () => {
  const seen = await rawCall(await documents('cerbos'), '{}', {
    'content-type': 'application/json',
  });
  expect([seen.headers[':status'], seen.bytes.toString()]).toEqual([
    415,
    expect.stringContaining('HTTP/1.1'),
  ]);
});

test('an HTTP request whose first packet is only "P" is answered, and nonsense after "PRI " ends only its connection', async () => {
  const pdp = await emulator();
  const open = () =>
    connect({ port: Number(new URL(pdp.url).port), host: '127.0.0.1', noDelay: true });
  await once(
    open()
      .on('error', () => {})
      .end('PRI nonsense, and much more of it')
      .resume(),
    'close',
  );
  const socket = open();
  socket.write('P');
  await pdp.status();
  socket.write(requestText(pdp.baseUrl).slice(1));
  expect(String((await once(socket, 'data'))[0])).toMatch(/^HTTP\/1.1 200/);
  socket.destroy();
});

test('an upstream that is down is UNAVAILABLE, whatever the rules say', async () => {
  const real = await documents('cerbos', {});
  const pdp = await documents('cerbos', { upstream: real.url, fault: 'grpc-empty-message' });
  await real.close();
  await expect(grpcClient(pdp).isAllowed(editing(1))).rejects.toMatchObject({
    code: 14,
    details: expect.stringContaining('gave no answer'),
  });
});

test('the matchers see a plan that was asked over gRPC', async () => {
  expect.extend(matchers);
  const pdp = await documents('cerbos');
  await grpcClient(pdp).planResources({ principal, resource: { kind: 'doc' }, action: 'edit' });
  await expect(pdp).toHaveBeenAsked({ subject: 'user:ada', permission: 'edit', resource: 'doc:*' });
  await expect(pdp).not.toHaveBeenAsked({ permission: 'view' });
});
