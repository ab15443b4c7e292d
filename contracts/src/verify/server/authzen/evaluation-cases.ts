// The single evaluation, which every AuthZEN PDP has to serve.
import { randomUUID } from 'node:crypto';
import { InputError } from '../../../errors/input-error.js';
import type { AuthzenEvaluationRequest } from '../../../schemas/authzen.js';
import { quote } from '../../../text/printable.js';
import { type Case, Skip } from '../../runner/case.js';
import { expectStatus, expectType, isWrongAddress } from '../expectations.js';
import type { RemoteAnswer, RemotePdp } from '../remote-pdp.js';
import { authzenCase, CONTROL, decisionIn, EVALUATION, UNKNOWN } from './requests.js';

const UNAUTHORIZED = 'wire/unauthorized';
const REFUSAL_ADVICE = 'Answer 400 to a request that is malformed, and give no decision.';

async function answersEvaluation(server: RemotePdp, valid: object): Promise<void> {
  const answer = await server.send(EVALUATION, valid);
  if (answer.status === 403) {
    throw new InputError(`${server.baseUrl} answered 403. Give --token one that may evaluate.`);
  }
  if (answer.status === 400) {
    const fix = 'If the PDP takes only the types that it knows, give a request with --evaluation.';
    expectStatus(answer, 200, fix);
  }
  decisionIn(
    answer,
    isWrongAddress(answer) ? `Give the URL that comes before /${EVALUATION}.` : undefined,
  );
}

async function deniesTheUnknown(server: RemotePdp): Promise<void> {
  const answer = await server.send(EVALUATION, UNKNOWN);
  // A PDP with a typed model may refuse the question, which lets no one in.
  if (answer.status === 400 || !decisionIn(answer).decision) return;
  throw answer.failure('An unknown subject was allowed.', 'Deny whatever no rule permits.');
}

async function echoesRequestId(server: RemotePdp, body: object): Promise<void> {
  const id = randomUUID();
  const answer = await server.send(EVALUATION, body, { 'x-request-id': id });
  const echoed = answer.header('x-request-id');
  if (echoed === id) return;
  throw answer.failure(
    `X-Request-ID is ${echoed === undefined ? 'missing' : quote(echoed)} in the answer.`,
    "Copy the request's X-Request-ID header into every answer.",
  );
}

function accepts(name: string, title: string, body: object): Case<RemotePdp> {
  return authzenCase(`wire/${name}`, title, async (server) =>
    decisionIn(await server.send(EVALUATION, body), title),
  );
}

function refuses(
  name: string,
  what: string,
  body: unknown,
  type = 'application/json',
): Case<RemotePdp> {
  return authzenCase(`wire/${name}`, `Answers ${what} with a 400.`, async (server) =>
    expectStatus(
      await server.send(EVALUATION, body, { 'content-type': type }),
      400,
      REFUSAL_ADVICE,
    ),
  );
}

function malformedCases(valid: AuthzenEvaluationRequest): Case<RemotePdp>[] {
  const parts = ['subject', 'action', 'resource'] as const;
  const ofParts = parts.flatMap((part) => {
    const changed = (value: unknown): object => ({ ...valid, [part]: value });
    const keys = part === 'action' ? ['name'] : ['type', 'id'];
    return [
      refuses(`missing-${part}`, `a request with no ${part}`, changed(undefined)),
      refuses(`string-${part}`, `a string for the ${part}`, changed('pdpkit')),
      ...keys.flatMap((key) => [
        refuses(
          `missing-${part}-${key}`,
          `a request with no ${part}.${key}`,
          changed({ ...valid[part], [key]: undefined }),
        ),
        refuses(
          `numeric-${part}-${key}`,
          `a number for ${part}.${key}`,
          changed({ ...valid[part], [key]: 42 }),
        ),
      ]),
    ];
  });
  return [
    ...ofParts,
    refuses('invalid-json', 'a body that is not JSON', '{"subject":'),
    refuses('empty-body', 'an empty body', ''),
    refuses('wrong-content-type', 'a body labelled text/plain', valid, 'text/plain'),
  ];
}

function authenticationCases(valid: object): Case<RemotePdp>[] {
  const askWithNoToken = (server: RemotePdp): Promise<RemoteAnswer> =>
    server.send(EVALUATION, valid, { authorization: undefined });
  return [
    authzenCase(UNAUTHORIZED, 'Answers a request with no token with a 401.', async (server) => {
      const answer = await askWithNoToken(server);
      if (answer.status === 200) {
        throw new Skip(
          'This server asks for no token.',
          'Run against one that does, with --token.',
        );
      }
      expectStatus(answer, 401);
    }),
    authzenCase(
      'wire/www-authenticate',
      'A 401 has a WWW-Authenticate header.',
      async (server) => {
        const answer = await askWithNoToken(server);
        if (answer.header('www-authenticate')) return;
        throw answer.failure('There is no WWW-Authenticate header.', 'Name the scheme in it.');
      },
      { level: 'should', control: UNAUTHORIZED },
    ),
  ];
}

/** `valid` is a request that the PDP accepts, whatever it decides. */
export function evaluationCases(valid: AuthzenEvaluationRequest): Case<RemotePdp>[] {
  const withProperty = <T extends { properties?: object }>(part: T): T => ({
    ...part,
    properties: { ...part.properties, pdpkit: 'test' },
  });
  return [
    authzenCase(CONTROL, 'Answers an evaluation with 200 and a boolean "decision".', (server) =>
      answersEvaluation(server, valid),
    ),
    authzenCase('wire/content-type', 'Sends a decision as application/json.', async (server) =>
      expectType(await server.send(EVALUATION, valid), 'application/json'),
    ),
    authzenCase(
      'verdict/default-deny',
      'Denies an unknown subject an unknown action.',
      deniesTheUnknown,
    ),
    accepts('context', 'Accept a context.', {
      ...valid,
      context: { ...valid.context, time: '2025-01-01T00:00:00Z' },
    }),
    accepts('properties', 'Accept properties on the subject, the action and the resource.', {
      ...valid,
      subject: withProperty(valid.subject),
      action: withProperty(valid.action),
      resource: withProperty(valid.resource),
    }),
    accepts('unknown-fields', 'Ignore fields that the standard does not name.', {
      ...valid,
      subject: { ...valid.subject, pdpkit_later: true },
      pdpkit_later: { nested: true },
    }),
    authzenCase('wire/request-id', 'Echoes X-Request-ID.', (server) =>
      echoesRequestId(server, valid),
    ),
    authzenCase('wire/request-id-on-error', 'Echoes it with an error too.', (server) =>
      echoesRequestId(server, {}),
    ),
    ...malformedCases(valid),
    ...authenticationCases(valid),
  ];
}
