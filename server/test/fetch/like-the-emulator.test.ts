// The built `pdpkit/fetch`, with its stand-ins for Node, against the emulator over a real socket.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { createPdpFetch } from 'pdpkit/fetch';
import { describe, expect, test } from 'vitest';
import { catalogue } from '../../src/dialects/catalogue.js';
import { ALL_DIALECTS } from '../../src/dialects/index.js';
import { LIMITS } from '../../src/limits/limits.js';
import { ada, emulator } from '../emulator.js';

const policy = { rules: [{ permissions: ['view'], if: "subject.id.matches('^ad')" }] };
const NEVER_ENDING = ['hang', 'stall-body', 'drip', 'hold'];
const CHECK = '/api/iam/v1/decisions/check';

function post(body, headers = {}) {
  const all = { 'content-type': 'application/json', 'x-request-id': 'r1', ...headers };
  const isRaw = typeof body === 'string' || Buffer.isBuffer(body);
  return { method: 'POST', headers: all, body: isRaw ? body : JSON.stringify(body) };
}

function exampleOf(dialect, subject = ada) {
  const query = { subject, permission: 'view', resource: 'item:7', context: {} };
  const { path, body } = dialect.example(query, policy);
  return [path, post(body)];
}

/** What a caller can tell of an exchange, less the ids that differ every time. */
async function seen(fetching) {
  try {
    const response = await fetching;
    const whole = await response.text();
    // There is no id in the megabytes of padding that a fault may add.
    const end = whole.trimEnd().length;
    const text =
      whole.slice(0, end).replace(/[0-9A-Z]{26}|[0-9a-f-]{36}/g, 'ID') + whole.slice(end);
    const named = ['content-type', 'retry-after', 'x-request-id'];
    return {
      status: response.status,
      redirected: response.redirected,
      headers: named.map((name) => response.headers.get(name)),
      length: text.length,
      text: text.trimEnd().replace(/"dec_\w*$/, ''),
    };
  } catch (error) {
    return error.name;
  }
}

async function startBoth(options) {
  const { url } = await emulator(options);
  const local = createPdpFetch(options);
  return async (path, init) => {
    const real = await seen(fetch(url + path, init));
    expect(await seen(local(url + path, init)), JSON.stringify(init?.headers)).toEqual(real);
    return real;
  };
}

describe.each(ALL_DIALECTS)('in $name', (dialect) => {
  test('a grant, a denial and a refusal are the same', async () => {
    const compare = await startBoth({ policy });
    const [path, init] = exampleOf(dialect);
    const granted = await compare(path, init);
    const denied = await compare(...exampleOf(dialect, { type: 'user', id: 'bo' }));
    expect([granted.status, denied.status]).toEqual([200, 200]);
    expect(granted.text).not.toBe(denied.text);
    await compare(`${path}/?a=1`, init);
    for (const body of ['', '{', '[]', '['.repeat(5000), Buffer.from('{"a":"\xff"}', 'latin1')]) {
      await compare(path, post(body));
    }
    await compare(path, post(gzipSync(init.body), { 'content-encoding': 'gzip' }));
    expect((await compare(path, post(' '.repeat(LIMITS.requestBytes + 1)))).status).not.toBe(200);
  });

  test('every fault that ends looks the same', async () => {
    const compare = await startBoth({ policy });
    const [path, init] = exampleOf(dialect);
    const names = catalogue(dialect.name).map(({ name }) => name);
    for (const fault of names.filter((name) => !NEVER_ENDING.includes(name))) {
      const headers = { ...init.headers, 'x-pdp-fault': fault, 'accept-encoding': 'gzip' };
      await compare(path, { ...init, headers });
    }
  });
});

test('a seed gives the same fates', async () => {
  const faults = [{ probability: 0.5, fault: 'status-503' }];
  const compare = await startBoth({ policy, faults, seed: 7 });
  const statuses = new Set();
  for (let turn = 0; turn < 40; turn += 1) {
    const body = { subject: { id: `adé${turn % 5}` }, permission: 'view' };
    statuses.add((await compare(CHECK, post(body))).status);
  }
  expect([...statuses].sort()).toEqual([200, 503]);
});

test('a fault hits only the items of a batch that its rule matches', async () => {
  const faults = [{ fault: 'item-error', match: { resource: 'item:2' } }];
  const compare = await startBoth({ policy, faults });
  const evaluations = ['1', '2'].map((id) => ({ resource: { type: 'item', id } }));
  const body = { subject: ada, action: { name: 'view' }, evaluations };
  const { text } = await compare('/realms/a/access/v1/evaluations', post(body));
  expect(JSON.parse(text).evaluations.map(({ decision }) => decision)).toEqual([true, false]);
});

test('a relation that was written counts in later checks', async () => {
  const compare = await startBoth({ policy: {} });
  const object = { type: 'item', id: '7' };
  await compare('/api/iam/v1/relations', post({ subject: ada, relation: 'viewer', object }));
  const { text } = await compare(
    '/api/iam/v1/decisions/list-resources',
    post({ subject: ada, relation: 'viewer' }),
  );
  expect(text).toContain('"7"');
});

test('YAML text gives the verdicts of the file that it came from', async () => {
  const path = 'examples/shop.policy.yaml';
  const { url } = await emulator({ policy: path });
  const local = createPdpFetch({ policy: readFileSync(path, 'utf8') });
  const init = post({ subject: ada, permission: 'shop:item.view', explain: true });
  const real = await seen(fetch(url + CHECK, init));
  expect(real.text).toContain('"allowed":true');
  expect(await seen(local(CHECK, init))).toEqual(real);
});
