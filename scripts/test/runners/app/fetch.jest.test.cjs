const { afterEach, beforeEach, describe, expect, jest: mocks, test } = require('@jest/globals');
const { createPdpFetch } = require('pdpkit/fetch');

const policy = { rules: [{ permissions: ['view'] }] };
const body = JSON.stringify({ subject: { id: 'ada' }, permission: 'view' });
const ask = (faults) =>
  createPdpFetch({ policy, faults })('/api/iam/v1/decisions/check', {
    method: 'POST',
    body,
    signal: new AbortController().signal,
  });
const isAllowed = async (answer) => (await (await answer).json()).data.allowed;

const own = { Request: globalThis.Request, Response: globalThis.Response };
afterEach(() => {
  mocks.useRealTimers();
  Object.assign(globalThis, own);
});

describe.each([
  ["the environment's fetch classes, or none", own],
  ["React Native's fetch classes", require('whatwg-fetch')],
])('with %s', (_name, { Request, Response }) => {
  beforeEach(() => void Object.assign(globalThis, { Request, Response }));

  test('createPdpFetch answers under real timers', async () => {
    expect(await isAllowed(ask([{ latency: '1ms' }]))).toBe(true);
  });

  test.each([false, true])('its latency follows fake timers, legacy: %s', async (isLegacy) => {
    mocks.useFakeTimers({ legacyFakeTimers: isLegacy });
    const answer = ask([{ latency: '1m' }]);
    mocks.advanceTimersByTime(59_999);
    expect(mocks.getTimerCount()).toBe(1);
    mocks.advanceTimersByTime(1);
    expect(await isAllowed(answer)).toBe(true);
  });
});
