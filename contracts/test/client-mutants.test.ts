import { describe, expect, test } from 'vitest';
import { verifyClient } from '../src/index.js';
import { createMutant } from './mutants/client.mjs';
import { emulator, idsWith } from './rig.js';

const pdp = await emulator();
const { url } = pdp;
const verify = (trait, options = {}) =>
  verifyClient({
    url,
    tokens: true,
    timeoutMs: 200,
    createClient: (config) => createMutant(trait, config),
    ...options,
  });

let plainRun;
const verifyPlain = () => (plainRun ??= verify('none', { strict: true }));

// These come first, so that the short tests run while they wait.
test.concurrent.each([
  ['retries', []],
  ['none', []],
  // One habit is in the request and the other in what follows a failure, so one run shows both.
  ['php + breaker fails closed', []],
  ['shares a cache', ['cache/revoked', 'cache/revoked-while-busy', 'verdict/outage-after-grant']],
])('a correct client raises no alarm (habit: %s)', async (trait, skipped) => {
  const report = await (trait === 'none' ? verifyPlain() : verify(trait, { strict: true }));
  expect(report.cases.filter(({ status }) => status === 'fail')).toEqual([]);
  expect(idsWith(report, 'skip')).toEqual(skipped);
  expect(report.summary.total).toBeGreaterThan(100);
});

describe.concurrent('a wrong client', () => {
  test.each([
    ['no timeout', 'fault/hang', 'one deadline'],
    ['timeout ends with the headers', 'fault/stall-body', 'last byte'],
    ['timeout ends with the headers', 'fault/drip', 'last byte'],
    ['only an idle timeout', 'fault/drip', 'starts again with each byte'],
    ['truthy allowed', 'fault/allowed-string-false', 'boolean true'],
    ['allowed !== false', 'fault/allowed-null', 'boolean true'],
    ['allowed !== false', 'fault/allowed-missing', 'boolean true'],
    ['ignores step-up', 'verdict/step-up-pending', 'requires_step_up'],
    ['ignores the status', 'fault/status-500-with-verdict', 'exactly 200'],
    ['allows on a network error', 'fault/reset', 'network error'],
    ['allows on a network error', 'verdict/connection-refused', 'network error'],
    ['allows on a timeout error', 'fault/hang', 'deny when it passes'],
    ['retries for ever', 'fault/status-503', 'Limit the retries'],
    ['looks in the text', 'fault/invalid-json', 'Parse the whole body'],
    ['follows redirects', 'fault/redirect-307', 'following redirects'],
    ['always denies', 'verdict/granted', 'grant when'],
    ['never calls', 'verdict/granted', 'POST each query'],
    ['never unwraps data', 'verdict/granted', '`data` envelope'],
    ['camelCase on the wire', 'wire/keys', 'current_aal'],
    ['drops the resource', 'wire/resource', 'Send the resource'],
    ['numeric resource id', 'wire/types', 'its type'],
    ['fixed subject type', 'wire/subject', "subject's type"],
    ['omits nulls', 'wire/defaults', 'null'],
    ['claims aal2', 'wire/defaults', 'aal1'],
    ['latin-1', 'wire/non-ascii', 'UTF-8'],
    ['bare token', 'wire/bearer-token', 'Bearer'],
    ['asks with no subject', 'wire/no-subject', 'without a request'],
    ['one idempotency key', 'wire/idempotency-key', 'new Idempotency-Key'],
    ['cache key lacks the resource', 'verdict/other-resource', 'key of any cache'],
    ['falls back on the last answer', 'verdict/outage-after-grant', 'last answer'],
    ['cache key lacks the resource type', 'verdict/other-resource', 'key of any cache'],
    ['cache key lacks the subject type', 'verdict/other-subject', 'key of any cache'],
    ['cache loses step-up', 'verdict/step-up-pending', 'from a cache too'],
    ['falls back when offline', 'verdict/outage-after-grant', 'last answer'],
    ['breaker fails open', 'verdict/long-outage', 'circuit breaker'],
    ['only decodes', 'token/bad-signature', 'Verify the signature'],
    ['needs no expiry', 'token/no-expiry', 'no "exp"'],
    ['any audience', 'token/wrong-audience', '"aud"'],
    ['accepts delegation', 'token/delegated', '"act"'],
    ['trusts without keys', 'token/jwks-unreachable', 'refuse the token'],
  ])('%s: fails %s, and is told what to change', async (trait, id, advice) => {
    const report = await verify(trait, { only: id, strict: true });
    expect(idsWith(report, 'fail')).toEqual([id]);
    expect(report.summary.ok).toBe(false);
    expect(/^fix:.*/m.exec(report.cases[0].detail)?.[0]).toContain(advice);
  });

  test('that always denies gets no pass for denying, even when only that is selected', async () => {
    const report = await verify('always denies', { only: 'fault/status-50?' });
    expect(idsWith(report, 'fail')).toEqual(['verdict/granted']);
    expect(report.summary).toMatchObject({ ok: false, passed: 0, skipped: 4 });
  });

  test('gets no failure with wrong advice for a benign fault once the control has failed', async () => {
    const report = await verify('never unwraps data', { only: ['fault/gzip', 'fault/chunked'] });
    expect(report.cases.map(({ status }) => status)).toEqual(['fail', 'skip', 'skip']);
  });

  test.each([
    ['asks with no subject', 'should', true],
    ['grants with no subject', 'must', false],
  ])('that %s fails wire/no-subject as a %s', async (trait, level, ok) => {
    const { cases, summary } = await verify(trait, { only: ['wire/keys', 'wire/no-subject'] });
    expect(cases[1]).toMatchObject({ status: 'fail', level });
    expect(summary.ok).toBe(ok);
  });

  /** Verifies a client that gives `answer` to its second query, with or without asking. */
  function slipsOnce(only, answer, asks) {
    let queries = 0;
    const createClient = (config) => ({
      async can(query) {
        queries += 1;
        if (queries !== 2) return createMutant('none', config).can(query);
        if (asks) await createMutant('none', config).can(query);
        return answer;
      },
    });
    return verifyClient({ url, only, createClient });
  }

  test.each([
    ['fault/status-503', true],
    ['fault/status-503', false],
    ['fault/chunked', false],
  ])('that grants wrongly just once in %s gets no second try (it asks: %s)', async (id, asks) => {
    expect(idsWith(await slipsOnce(id, true, asks), 'fail')).toEqual([id]);
  });

  test('that denies just once gets a second try only if its request never came', async () => {
    expect((await slipsOnce('fault/chunked', false, false)).summary.ok).toBe(true);
    expect((await slipsOnce('fault/chunked', false, true)).summary.ok).toBe(false);
  });

  test('fails a run on a should case only when strict', async () => {
    const { summary } = await verify('follows redirects', { only: 'fault/redirect-*' });
    expect(summary).toMatchObject({ ok: true, passed: 1, failed: 2 });
  });
});

test('every fault in the catalogue is a case, and no sandbox is left', async () => {
  const passed = idsWith(await verifyPlain(), 'pass').filter((id) => id.startsWith('fault/'));
  const ids = (await pdp.catalogue()).map(({ name }) => `fault/${name}`);
  expect(passed.sort()).toEqual(ids.sort());
  expect((await pdp.status()).sandboxes).toBe(0);
});

test.each([
  [{ strct: true }, 'Did you mean "strict"'],
  [{ only: 'fault/hnag' }, 'Did you mean "fault/hang"'],
  [{ command: ['node'] }, 'exactly one of'],
  [{ timeoutMs: 49 }, '50 to 4000'],
  [{ timeoutMs: 4001 }, '50 to 4000'],
  [{ startTimeoutMs: 600_001 }, '1 to 600000'],
])('the options %j are refused', (options, message) =>
  expect(verify('none', options)).rejects.toThrow(message),
);

test('a glob may have 255 characters, and no more', async () => {
  const only = 'verdict/granted'.padEnd(255, '*');
  expect((await verify('none', { only })).summary.passed).toBe(1);
  await expect(verify('none', { only: `${only}*` })).rejects.toThrow('only: a glob may have');
});

test.each([{ timeoutMs: 50 }, { timeoutMs: 4000 }, { startTimeoutMs: 600_000 }])(
  'the options %j are taken',
  async (options) => {
    expect((await verify('none', { ...options, only: 'verdict/granted' })).summary.passed).toBe(1);
  },
);
