// Batches of evaluations, which a PDP need not offer.
import { AuthzenDecisions, type AuthzenEvaluationRequest } from '../../../schemas/authzen.js';
import { quote } from '../../../text/printable.js';
import type { Case } from '../../runner/case.js';
import { bodyAs, expectStatus } from '../expectations.js';
import type { RemoteAnswer, RemotePdp } from '../remote-pdp.js';
import { ACCESS, authzenCase, decisionIn, EVALUATION, skipUnlessServed } from './requests.js';

const EVALUATIONS = `${ACCESS}/evaluations`;
const BATCH = 'batch/evaluations';

function expectDecisions(answer: RemoteAnswer, expected: boolean[], fix: string): void {
  expectStatus(answer, 200, fix);
  const decisions = bodyAs(AuthzenDecisions, answer).evaluations.map(({ decision }) => decision);
  if (decisions.join() === expected.join()) return;
  throw answer.failure(`Expected the decisions ${quote(expected)}, got ${quote(decisions)}.`, fix);
}

/** The decisions of a batch that ends after the first that equals `last`. */
function upTo(last: boolean, decisions: boolean[]): boolean[] {
  return decisions.includes(last) ? decisions.slice(0, decisions.indexOf(last) + 1) : decisions;
}

export function batchCases(evaluation: AuthzenEvaluationRequest): Case<RemotePdp>[] {
  // Some PDPs demand a context with a key in a batch. That has a case of its own, so that it hides no other.
  const valid = { ...evaluation, context: { pdpkit: 'test', ...evaluation.context } };
  const other = { ...valid, resource: { ...valid.resource, id: 'pdpkit-other' } };
  const items = [other, valid, other];

  /** What the PDP decides for each item on its own, which is what it has to decide in a batch. */
  async function askAlone(server: RemotePdp): Promise<[boolean, boolean, boolean]> {
    const ofOther = decisionIn(await server.send(EVALUATION, other)).decision;
    return [ofOther, decisionIn(await server.send(EVALUATION, valid)).decision, ofOther];
  }

  function batchCase(
    name: string,
    rule: string,
    body: object,
    expected = (alone: [boolean, boolean, boolean]): boolean[] => alone,
  ): Case<RemotePdp> {
    const id = `batch/${name}`;
    const check = async (server: RemotePdp): Promise<void> => {
      const answer = await server.send(EVALUATIONS, body);
      if (id === BATCH) skipUnlessServed(answer, 'batches');
      expectDecisions(answer, expected(await askAlone(server)), rule);
    };
    return authzenCase(id, rule, check, id === BATCH ? {} : { control: BATCH });
  }

  const under = (semantic: string): object => ({
    evaluations: items,
    options: { evaluations_semantic: semantic },
  });
  const { context, ...withNoContext } = valid;
  return [
    batchCase('evaluations', 'Answer each item in order, as it would be answered alone.', {
      evaluations: items,
    }),
    batchCase('defaults', "Fill in what an item lacks from the request's own keys.", {
      ...valid,
      evaluations: [{ resource: other.resource }, {}, { resource: other.resource }],
    }),
    authzenCase(
      'batch/no-context',
      'Accepts a batch with no context.',
      async (server) => {
        const answer = await server.send(EVALUATIONS, { evaluations: [withNoContext] });
        expectStatus(answer, 200, 'A context is optional, in a batch too.');
      },
      { control: BATCH },
    ),
    batchCase('execute-all', 'Under execute_all, answer every item.', under('execute_all')),
    batchCase(
      'deny-on-first-deny',
      'Under deny_on_first_deny, end the list with the first denial.',
      under('deny_on_first_deny'),
      (alone) => upTo(false, alone),
    ),
    batchCase(
      'permit-on-first-permit',
      'Under permit_on_first_permit, end the list with the first grant.',
      under('permit_on_first_permit'),
      (alone) => upTo(true, alone),
    ),
    {
      ...batchCase(
        'invalid-item',
        'Deny an invalid item, and answer the others.',
        { evaluations: [valid, { ...valid, resource: undefined }] },
        ([, ofValid]) => [ofValid, false],
      ),
      level: 'should',
    },
    authzenCase(
      'batch/no-items',
      'Answers a request with no items like a single evaluation.',
      async (server) => {
        const fix = 'When "evaluations" is absent or empty, answer as the single evaluation does.';
        decisionIn(await server.send(EVALUATIONS, valid), fix);
        decisionIn(await server.send(EVALUATIONS, { ...valid, evaluations: [] }), fix);
      },
      { control: BATCH },
    ),
  ];
}
