const { createServer } = require('node:http');
const { afterEach, beforeEach, expect, jest: mocks, test } = require('@jest/globals');
const { startPdp } = require('pdpkit');
const {
  connectPdp,
  ControlError,
  verifyClient,
  verifyGate,
  verifyServer,
} = require('pdpkit/contracts');
const { matchers } = require('pdpkit/jest');
const { can } = require('./client.cjs');

expect.extend(matchers);
mocks.setTimeout(120_000);

let pdp;
beforeEach(async () => {
  pdp = await startPdp({ policy: 'pdp.yaml' });
});
afterEach(async () => {
  mocks.useRealTimers();
  await pdp.close();
});

test('the emulator answers, faults and journals', async () => {
  await pdp.setFaults([{ fault: 'status-503', times: 1 }]);
  expect([await can(pdp, 'ada'), await can(pdp, 'ada'), await can(pdp, 'bo')]).toEqual([
    false,
    true,
    false,
  ]);
  await expect(pdp).toHaveBeenAskedTimes(2, { subject: 'ada', permission: expect.any(String) });
  await expect(pdp).not.toHaveBeenAsked({ subject: 'eve' });
  await expect(expect(pdp).not.toHaveBeenAsked({ subject: 'bo' })).rejects.toThrow(
    'user:bo view (denied)',
  );
  await expect(expect(pdp).not.toHaveBeenAsked({ subject: 7 })).rejects.toThrow('No request can');
});

test("a policy may be an object, and what comes back is made of the test's own objects", async () => {
  const own = await startPdp({ policy: { grants: [{ subject: 'user:bo', permission: 'view' }] } });
  try {
    expect(await can(own, 'bo')).toBe(true);
    const sandbox = await own.createSandbox({ seed: 1, faults: [{ fault: 'hang' }] });
    expect(await sandbox.getFaults()).toStrictEqual({ seed: 1, faults: [{ fault: 'hang' }] });
  } finally {
    await own.close();
  }
});

test('tokens are signed, and errors keep their class', async () => {
  expect((await pdp.mintToken({ subject: { id: 'ada' } })).split('.')).toHaveLength(3);
  await expect(connectPdp(pdp.url).setFaults([{ fault: 'nope' }])).rejects.toThrow(ControlError);
});

test("fake timers do not stop the emulator's clock", async () => {
  mocks.useFakeTimers({ doNotFake: ['nextTick'] });
  await pdp.setFaults([{ latency: '20ms' }]);
  expect(await can(pdp, 'ada')).toBe(true);
  await expect(expect(pdp).toHaveBeenAsked({ subject: 'eve' })).rejects.toThrow('The nearest');
});

test('verifyClient runs a driver, and fails a client that always grants', async () => {
  const only = ['verdict/granted', 'fault/status-503'];
  const command = ['python3', 'node_modules/pdpkit/examples/drivers/python_driver.py'];
  expect((await verifyClient({ url: pdp.url, only, command })).summary.ok).toBe(true);
  const createClient = () => ({ can: async () => true });
  expect((await verifyClient({ url: pdp.url, only, createClient })).summary.ok).toBe(false);
});

test('verifyServer and verifyGate run', async () => {
  const server = await verifyServer({ baseUrl: pdp.baseUrl, token: 'dev', only: 'wire/envelope' });
  expect(server.summary).toMatchObject({ ok: true, passed: 1 });

  const app = createServer(async (_request, response) => {
    response.writeHead((await can(pdp, 'ada')) ? 200 : 403).end();
  });
  await new Promise((listening) => app.listen(0, '127.0.0.1', listening));
  const route = `http://127.0.0.1:${app.address().port}/`;
  const gate = await verifyGate({ url: pdp.url, route, only: 'fault/status-503' }).finally(() =>
    app.close(),
  );
  expect(gate.summary).toMatchObject({ ok: true, failed: 0 });
});
