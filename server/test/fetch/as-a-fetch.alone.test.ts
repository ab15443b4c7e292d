// @vitest-environment jsdom
// Component tests run under jsdom, whose AbortSignal and byte arrays are not Node's.
import { createPdpFetch } from 'pdpkit/fetch';
import { afterEach, expect, test, vi } from 'vitest';

const policy = 'rules: [{ permissions: [view] }]';
const CHECK = 'https://pdp.test/api/iam/v1/decisions/check';
const init = {
  method: 'POST',
  body: JSON.stringify({ subject: { id: 'ada' }, permission: 'view' }),
};
const under = (rule) => createPdpFetch({ policy, faults: [rule] });

afterEach(() => void vi.useRealTimers().restoreAllMocks());

test.each([
  ['a URL', () => [new URL(CHECK), init]],
  ['a path', () => [new URL(CHECK).pathname, init]],
  ['a Request', () => [new Request(CHECK, init)]],
])('it takes %s', async (_name, args) => {
  const response = await createPdpFetch({ policy })(...args());
  expect((await response.json()).data.allowed).toBe(true);
  expect(response.url).toMatch(/decisions\/check$/);
});

test('the answer comes when the latency is over, and not before', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  const answered = vi.fn();
  const answer = under({ latency: '2s' })(CHECK, init).then(answered);
  vi.advanceTimersByTime(1000);
  await vi.advanceTimersByTimeAsync(999);
  expect(answered).not.toHaveBeenCalled();
  await vi.advanceTimersByTimeAsync(1);
  await answer;
  expect(answered).toHaveBeenCalledOnce();
});

test.each([{ fault: 'hang' }, { latency: '1m' }])('an abort ends %o', async (rule) => {
  const answer = under(rule)(CHECK, { ...init, signal: AbortSignal.timeout(50) });
  await expect(answer).rejects.toMatchObject({ name: 'TimeoutError' });
});

test.each(['stall-body', 'drip'])('an abort ends the body under %s', async (fault) => {
  const controller = new AbortController();
  const response = await under({ fault })(CHECK, { ...init, signal: controller.signal });
  const reading = response.json();
  controller.abort(new Error('enough'));
  await expect(reading).rejects.toThrow('enough');
});

test("a request that was aborted already uses up no rule's turn", async () => {
  const fetch = under({ fault: 'status-503', times: 1 });
  await expect(fetch(CHECK, { ...init, signal: AbortSignal.abort() })).rejects.toMatchObject({
    name: 'AbortError',
  });
  expect((await fetch(CHECK, init)).status).toBe(503);
  expect((await fetch(CHECK, init)).status).toBe(200);
});

test('a redirect is followed, refused or shown, as the caller asks', async () => {
  const fetch = under({ fault: 'redirect-307' });
  expect(await fetch(CHECK, init)).toMatchObject({ status: 200, redirected: true });
  expect((await fetch(CHECK, { ...init, redirect: 'manual' })).status).toBe(307);
  await expect(fetch(CHECK, { ...init, redirect: 'error' })).rejects.toThrow('fetch failed');
});

test('a condition can turn bytes into text', async () => {
  const condition = "bytes(subject.id).hex() + bytes(subject.id).string() == '616461ada'";
  const fetch = createPdpFetch({ policy: { rules: [{ permissions: ['view'], if: condition }] } });
  expect((await (await fetch(CHECK, init)).json()).data.allowed).toBe(true);
});

test('a wrong path or method is refused with advice', async () => {
  const fetch = createPdpFetch({ policy });
  const missing = await fetch(`${CHECK}s`, init);
  expect([missing.status, await missing.text()]).toEqual([
    404,
    expect.stringContaining('Did you mean'),
  ]);
  const { status, headers } = await fetch(CHECK);
  expect([status, headers.get('allow')]).toEqual([405, 'POST']);
});

test('a fault that does not fit the request is left out, with one warning', async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  const fetch = under({ fault: 'item-missing' });
  for (const response of [await fetch(CHECK, init), await fetch(CHECK, init)]) {
    expect((await response.json()).data.allowed).toBe(true);
  }
  expect(warn.mock.calls).toEqual([[expect.stringContaining('item-missing')]]);
});

test.each([
  [undefined, /policy/],
  [{ policy: 'pdp.yaml' }, /reads no files/],
  [{ policy: 'grants: []\nrulez: []' }, /policy:2.*Did you mean "rules"/],
  [{ policy: { manifests: ['a.json'] } }, /only a policy file/],
  [{ policy, fault: 'reset' }, /Did you mean "faults"/],
  [{ policy, faults: [{ fault: 'rest' }] }, /Did you mean "reset"/],
  [{ policy, faults: [{ fault: 'hold' }] }, /cannot imitate the fault "hold"/],
  [{ policy: 'faults: [{ fault: hold }]' }, /cannot imitate the fault "hold"/],
  [{ policy, faults: [{ fault: 'reset', match: { route: 'jwks' } }] }, /no "jwks" route/],
])('%o is refused at once', (options, message) => {
  expect(() => createPdpFetch(options)).toThrow(message);
});
