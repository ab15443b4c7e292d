// Read-only checks that hold whatever the server's policy is.
import { randomUUID } from 'node:crypto';
import { type TSchema, Type } from '@sinclair/typebox';
import { InputError } from '../../../errors/input-error.js';
import * as Wire from '../../../schemas/laravel.js';
import { isRecord } from '../../../validation/mistakes.js';
import { type Case, Skip } from '../../runner/case.js';
import { bodyAs, expectStatus, expectType, isWrongAddress } from '../expectations.js';
import type { RemoteAnswer, RemotePdp } from '../remote-pdp.js';
import { casesRestingOn } from '../server-case.js';
import { CHECK, checkRequest, STRANGER, verdictIn } from './answers.js';

export const ENVELOPE = 'wire/envelope';

const serverCase = casesRestingOn(ENVELOPE);

function problemIn(answer: RemoteAnswer, status: number, kind: string): Wire.Problem {
  expectStatus(answer, status);
  expectType(answer, 'application/problem+json');
  const problem = bodyAs(Wire.Problem, answer);
  const type = `https://iam/problems/${kind}`;
  if (problem.type === type && problem.status === status) return problem;
  throw answer.failure(`Expected "type" to be "${type}" and "status" to be ${status}.`);
}

function refuses(name: string, what: string, field: string, body: unknown): Case<RemotePdp> {
  return serverCase(`wire/${name}`, `Answers ${what} with a 422 for ${field}.`, async (server) => {
    const answer = await server.send(CHECK, body);
    const { errors = {} } = problemIn(answer, 422, 'validation');
    if (!Object.hasOwn(errors, field)) throw answer.failure(`"errors" does not name "${field}".`);
  });
}

/** These routes need more of a token than a check does. */
async function sendIfPermitted(
  server: RemotePdp,
  path: string,
  body: object,
): Promise<RemoteAnswer> {
  const answer = await server.send(path, body);
  if (answer.status === 403)
    throw new Skip('The token does not hold iam:decisions.explain.', 'Give --token one that does.');
  expectStatus(answer, 200);
  return answer;
}

function lists(what: string, schema: TSchema, about: object): Case<RemotePdp> {
  return serverCase(`wire/list-${what}`, `Lists ${what} in the envelope.`, async (server) => {
    const body = { ...about, relation: 'viewer' };
    bodyAs(schema, await sendIfPermitted(server, `decisions/list-${what}`, body));
  });
}

function denies(id: string, title: string, fields: Partial<Wire.CheckRequest>): Case<RemotePdp> {
  return serverCase(id, title, async (server) => {
    const answer = await server.send(CHECK, checkRequest(fields));
    const fix = 'Deny, with a 200 and "allowed": false, whatever no grant covers.';
    expectStatus(answer, 200, fix);
    const { data } = bodyAs(
      Type.Object({ data: Type.Object({ allowed: Type.Boolean() }) }),
      answer,
    );
    if (data.allowed) throw answer.failure('An unknown subject was allowed.', fix);
  });
}

const valid = checkRequest();

export const contractCases: Case<RemotePdp>[] = [
  serverCase(ENVELOPE, 'Answers a check with 200 and a verdict under "data".', async (server) => {
    const answer = await server.send(CHECK, valid);
    if (answer.status === 403) {
      throw new InputError(`${server.baseUrl} answered 403. The token needs iam:decisions.check.`);
    }
    const where = `Give the API base, which in production ends in ${Wire.API_BASE}. For an AuthZEN PDP, give --dialect authzen.`;
    expectStatus(
      answer,
      200,
      isWrongAddress(answer) ? where : 'Every verdict, a denial too, is a 200.',
    );
    if (isRecord(answer.json) && isRecord(answer.json.data)) return;
    throw answer.failure('There is no "data" envelope.', 'Answer {"data": VERDICT}.');
  }),
  serverCase('wire/content-type', 'Sends a verdict as application/json.', async (server) =>
    expectType(await server.send(CHECK, valid), 'application/json'),
  ),
  serverCase(
    'wire/verdict-schema',
    'A verdict has all eight keys, of the right types.',
    async (server) => verdictIn(await server.send(CHECK, valid)),
  ),
  denies('verdict/default-deny', 'Denies an unknown subject an unknown permission.', {}),
  denies('verdict/default-deny-aal3', 'Denies that at aal3 and within a scope too.', {
    organization: 'pdpkit-nowhere',
    application: 'pdpkit',
    resource: { type: 'item', id: '7' },
    context: { amount: 1 },
    current_aal: 'aal3',
  }),
  denies('wire/php-context', 'Reads a context of [], as the PHP SDK sends it.', { context: [] }),
  serverCase('wire/explain', 'Answers decisions/explain with a verdict.', async (server) =>
    verdictIn(await sendIfPermitted(server, 'decisions/explain', { ...valid, explain: true })),
  ),
  lists('resources', Wire.ListResourcesResponse, { subject: STRANGER }),
  lists('subjects', Wire.ListSubjectsResponse, { object: { type: 'pdpkit', id: 'nothing' } }),
  refuses('missing-subject', 'a check with no subject', 'subject', {
    ...valid,
    subject: undefined,
  }),
  refuses('empty-subject', 'an empty subject id', 'subject', {
    ...valid,
    subject: { type: 'user', id: '' },
  }),
  refuses('numeric-subject', 'a numeric subject id', 'subject', {
    ...valid,
    subject: { type: 'user', id: 42 },
  }),
  refuses('missing-permission', 'a check with no permission', 'permission', {
    ...valid,
    permission: undefined,
  }),
  refuses('long-permission', 'a permission of 256 bytes', 'permission', {
    ...valid,
    permission: 'p'.repeat(256),
  }),
  refuses('invalid-json', 'a body that is not JSON', 'subject', '{"subject":'),
  serverCase('wire/correlation-id', 'Echoes Correlation-Id in a problem.', async (server) => {
    const id = randomUUID();
    const answer = await server.send(CHECK, {}, { 'correlation-id': id });
    if (problemIn(answer, 422, 'validation').correlation_id === id) return;
    throw answer.failure(`"correlation_id" is not the Correlation-Id header, "${id}".`);
  }),
  serverCase(
    'wire/unauthorized',
    'Answers a check with no token with a 401 problem.',
    async (server) => {
      const answer = await server.send(CHECK, valid, { authorization: undefined });
      if (answer.status === 200)
        throw new Skip(
          'This server asks for no token. Production does.',
          'Run against one that does.',
        );
      problemIn(answer, 401, 'unauthorized');
    },
  ),
  serverCase(
    'wire/health',
    'Answers GET health with {"status":"ok"}.',
    async (server) => {
      const answer = await server.send('health');
      expectStatus(answer, 200);
      bodyAs(Type.Object({ status: Type.Literal('ok') }), answer);
    },
    { level: 'should' },
  ),
];
