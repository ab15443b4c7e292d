// Seeded requests go to a real PDP through the recorder, and then to the replay.
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { startCerbos } from '../../scripts/cerbos/start-cerbos.js';
import { startOpa } from '../../scripts/opa/start-opa.js';
import { grpcClient } from './cerbos/grpc.js';
import { emulator, send } from './emulator.js';
import { replayOf } from './replay.js';

const SEED = 25;
const oneOf = fc.constantFrom;

/** Of distinct requests, three in five are recorded. The others each differ from those in some way. */
function drawn(requests, count) {
  const all = fc.sample(requests, { seed: SEED, numRuns: count });
  const distinct = [...new Map(all.map((each) => [JSON.stringify(each), each])).values()];
  const split = Math.floor(distinct.length * 0.6);
  return { recorded: distinct.slice(0, split), others: distinct.slice(split) };
}

const REGO = [
  `package authz
is_ada if input.user == "ada"
allow if is_ada
allow if input.serial == 9007199254740993
default strict := false
strict if { is_ada; input.action == "view" }
violations contains "not ada" if not is_ada
violations contains "locked" if input.resource == "doc:2"
decision := {"allow": strict, "deny": violations}
portal := {"result": "ALLOW", "user": input.user} if is_ada else := {"result": "DENY"}
rows if is_ada
rows if { input.user == "bo"; input.docs.id in {"1", "3"} }`,
  `package system
main := data.authz.strict`,
];

const OPA_PATHS = ['allow', 'strict', 'violations', 'decision', 'portal', 'nothing'];
const SQL = 'application/vnd.opa.sql.postgresql+json';

/** Each way to put a question to OPA: the method, the path, the body and the headers. */
const OPA_WAYS = {
  post: (path, input) => ['POST', `/v1/data/authz/${path}`, `{"input":${input}}`],
  capital: (path, input) => ['POST', `/v1/data/authz/${path}`, `{"Input":${input}}`],
  yaml: (path, input) => [
    'POST',
    `/v1/data/authz/${path}`,
    `input: ${input}`,
    { 'content-type': 'application/yaml' },
  ],
  get: (path, input) => ['GET', `/v1/data/authz/${path}?input=${encodeURIComponent(input)}`],
  bare: (path, input) => ['POST', `/v0/data/authz/${path}`, input],
  root: (_, input) => ['POST', '/', input],
  all: (_, input) => ['POST', '/v1/data', `{"input":${input}}`],
  compile: (_, input) => [
    'POST',
    '/v1/compile',
    `{"query":"data.authz.rows == true","unknowns":["input.docs"],"input":${input}}`,
  ],
  filter: (_, input) => [
    'POST',
    '/v1/compile/authz/rows',
    `{"unknowns":["input.docs"],"input":${input}}`,
    { accept: SQL },
  ],
};
const PATHLESS = ['root', 'all', 'compile', 'filter'];
const NOT_GRANTED = { bare: false, root: false, compile: { result: {} }, filter: {} };

const opaRequests = fc.record({
  way: oneOf(...Object.keys(OPA_WAYS)),
  path: oneOf(...OPA_PATHS),
  user: oneOf('ada', 'ada', 'bo', 'eve'),
  action: oneOf('view', 'edit'),
  resource: oneOf('doc:1', 'doc:2'),
  serial: oneOf('1', '9007199254740992', '9007199254740993'),
});

async function askOpa({ url }, { way, path, serial, ...input }) {
  const text = JSON.stringify(input).replace(/}$/, `,"serial":${serial}}`);
  const [method, target, body, headers] = OPA_WAYS[way](path, text);
  const { status, json } = await send(method, url + target, body, headers);
  return { status, body: status === 200 ? json : json.code };
}

/** Requests that OPA takes for the same question are the same here. */
function questionOf({ way, path, ...input }) {
  return JSON.stringify([PATHLESS.includes(way) ? way : path, input]);
}

test('a replay of the real OPA equals its answers, and grants nothing that was not recorded', async () => {
  const real = await startOpa(REGO);
  onTestFinished(() => real.stop());
  const { recorded, others } = drawn(opaRequests, 500);
  const { replay } = await replayOf(real.url, 'opa', async (recorder) => {
    for (const request of recorded) await askOpa(recorder, request);
  });
  for (const request of recorded) {
    expect(await askOpa(replay, request), JSON.stringify(request)).toEqual(
      await askOpa(real, request),
    );
  }

  const known = new Set(recorded.map(questionOf));
  const changed = others.filter((request) => !known.has(questionOf(request)));
  for (const request of changed) {
    const body = NOT_GRANTED[request.way] ?? { result: false };
    const isList = request.path === 'violations' && !PATHLESS.includes(request.way);
    const expected = isList ? { status: 500, body: 'internal_error' } : { status: 200, body };
    expect(await askOpa(replay, request), JSON.stringify(request)).toEqual(expected);
  }
  expect(Math.min(recorded.length, changed.length)).toBeGreaterThan(50);
});

test("the emulator's filters are the real OPA's, in every form that both write alike", async () => {
  const real = await startOpa(REGO);
  onTestFinished(() => real.stop());
  const grants = ['1', '3'].map((id) => ({
    subject: 'user:bo',
    permission: 'authz/rows',
    resource: `doc:${id}`,
  }));
  const pdp = await emulator({
    policy: { grants, rules: [{ permissions: ['*'], subject: 'user:ada' }] },
  });
  const options = { targetDialects: ['sql+mysql', 'sql+sqlite'] };
  const forms = ['postgresql', 'mysql', 'sqlserver', 'sqlite'].map((kind) => `sql.${kind}`);
  for (const form of [...forms, 'multitarget', 'ucast.prisma', 'nonsense']) {
    // For a list of ids, OPA's UCAST has "in" where the emulator's has "or".
    for (const user of form === 'ucast.prisma' ? ['ada', 'eve'] : ['ada', 'bo', 'eve']) {
      const body = { input: { user }, unknowns: ['input.docs'], options };
      const [ours, theirs] = await Promise.all(
        [pdp, real].map(async ({ url }) => {
          const accept = `application/vnd.opa.${form}+json`;
          const { status, json, headers } = await send(
            'POST',
            `${url}/v1/compile/authz/rows`,
            body,
            { accept },
          );
          return [status, headers['content-type'], json.code ?? json];
        }),
      );
      expect(ours, `${form} for ${user}`).toEqual(theirs);
    }
  }
});

const allowing = (action, expr, more = {}) => ({
  actions: [action],
  effect: 'EFFECT_ALLOW',
  roles: ['user'],
  condition: { match: { expr } },
  ...more,
});
const CERBOS_POLICY = {
  apiVersion: 'api.cerbos.dev/v1',
  resourcePolicy: {
    version: 'default',
    resource: 'doc',
    rules: [
      allowing('view', 'true', { output: { when: { ruleActivated: 'P.id' } } }),
      allowing('edit', 'R.attr.owner == P.id', { output: { when: { conditionNotMet: 'R.id' } } }),
      allowing('sign', 'request.auxData.jwt.sub == P.id'),
      allowing('audit', '"auditor" in P.attr.roles'),
    ],
  },
};

const tokenOf = (sub) =>
  [{ alg: 'HS256' }, { sub }, 'unsigned']
    .map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');

const cerbosRequests = fc.record({
  way: oneOf('http', 'grpc', 'plan', 'grpc plan', 'older batch', 'older set'),
  user: oneOf('ada', 'bo'),
  roles: oneOf(['auditor'], ['guest']),
  token: oneOf(undefined, 'ada', 'bo'),
  id: oneOf('1', '2'),
  owner: oneOf('ada', 'bo'),
  actions: oneOf(['view', 'edit'], ['sign', 'audit']),
  includeMeta: fc.boolean(),
});

/** Without what differs from one call to the next: ids, and the order of outputs. */
function gist(answer) {
  return JSON.parse(
    JSON.stringify(answer, (key, value) => {
      if (key === 'cerbosCallId' || key === 'requestId') return undefined;
      return key === 'outputs' ? value.map((output) => JSON.stringify(output)).sort() : value;
    }),
  );
}

function askerOf(pdp) {
  const grpc = grpcClient(pdp);
  const post = async (path, body) => (await send('POST', pdp.url + path, body)).json;
  return async ({ way, user, roles, token, id, owner, actions, includeMeta }) => {
    const principal = { id: user, roles: ['user'], attr: { roles } };
    const common = { principal, auxData: token && { jwt: { token: tokenOf(token) } } };
    const resources = [{ actions, resource: { kind: 'doc', id, attr: { owner } } }];
    const plan = { ...common, resource: { kind: 'doc' }, action: actions[+includeMeta] };
    const set = { kind: 'doc', instances: { [id]: { attr: { owner } } } };
    const asking = {
      http: () => post('/api/check/resources', { ...common, resources, includeMeta }),
      grpc: () => grpc.checkResources({ ...common, resources, includeMetadata: includeMeta }),
      plan: () => post('/api/plan/resources', { ...plan, includeMeta }),
      'grpc plan': () => grpc.planResources({ ...plan, includeMetadata: includeMeta }),
      'older batch': () => post('/api/check_resource_batch', { ...common, resources }),
      'older set': () => post('/api/check', { ...common, actions, resource: set, includeMeta }),
    };
    return gist(await asking[way]());
  };
}

function cerbosQuestionOf({ way, id, owner, includeMeta, ...rest }) {
  if (way.includes('plan')) return JSON.stringify(['plan', includeMeta, rest]);
  const hasMeta = includeMeta && way !== 'older batch';
  return JSON.stringify([way.startsWith('older'), id, owner, hasMeta, rest]);
}

test('a replay of the real Cerbos equals its answers, and grants nothing that was not recorded', async () => {
  const real = await startCerbos([CERBOS_POLICY]);
  onTestFinished(() => real.stop());
  const { recorded, others } = drawn(cerbosRequests, 500);
  const { replay } = await replayOf(real.url, 'cerbos', async (recorder) => {
    const ask = askerOf(recorder);
    for (const request of recorded) await ask(request);
  });
  const [askReplay, askReal] = [askerOf(replay), askerOf(real)];
  const answers = [];
  for (const request of recorded) {
    answers.push(await askReal(request));
    expect(await askReplay(request), JSON.stringify(request)).toEqual(answers.at(-1));
  }
  for (const part of [
    '"sign":"EFFECT_ALLOW"',
    '"audit":"EFFECT_ALLOW"',
    'KIND_CONDITIONAL',
    'rule-001',
  ]) {
    expect(JSON.stringify(answers)).toContain(part);
  }

  const known = new Set(recorded.map(cerbosQuestionOf));
  const changed = others.filter((request) => !known.has(cerbosQuestionOf(request)));
  for (const request of changed) {
    const answer = JSON.stringify(await askReplay(request));
    expect(answer, JSON.stringify(request)).toMatch(
      /^(?!.*(?:ALLOW|CONDITIONAL)).*(?:DENY|DENIED)/,
    );
  }
  expect(changed.length).toBeGreaterThan(50);
});
