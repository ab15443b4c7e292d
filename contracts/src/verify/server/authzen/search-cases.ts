// The three searches, which a PDP need not offer.
import {
  AuthzenActions,
  AuthzenEntities,
  type AuthzenEvaluationRequest,
} from '../../../schemas/authzen.js';
import type { Case } from '../../runner/case.js';
import { bodyAs, expectStatus } from '../expectations.js';
import type { RemotePdp } from '../remote-pdp.js';
import { ACCESS, authzenCase, skipUnlessServed } from './requests.js';

type Searched = 'subject' | 'resource' | 'action';

function casesOf(searched: Searched, valid: AuthzenEvaluationRequest): Case<RemotePdp>[] {
  const id = `search/${searched}`;
  const path = `${ACCESS}/${id}`;
  const type = searched === 'action' ? undefined : valid[searched].type;
  const request = { ...valid, [searched]: type && { type } };
  const schema = searched === 'action' ? AuthzenActions : AuthzenEntities;
  const needed = searched === 'subject' ? 'resource' : 'subject';

  async function search(server: RemotePdp): Promise<void> {
    const answer = await server.send(path, request);
    skipUnlessServed(answer, 'this search');
    expectStatus(answer, 200, 'A search that finds nothing is a 200 with empty "results".');
    const { results } = bodyAs(schema, answer);
    if (!type || results.every((result) => 'type' in result && result.type === type)) return;
    throw answer.failure('A result is of another type.', 'List only the type that was asked for.');
  }

  async function searchOnePage(server: RemotePdp): Promise<void> {
    const answer = await server.send(path, { ...request, page: { limit: 1 } });
    expectStatus(answer, 200, 'Accept "page", even if you give all results at once.');
    const { page, results } = bodyAs(schema, answer);
    // A PDP that does not page gives no `page`, and may give any number.
    if (!page?.next_token || results.length <= 1) return;
    throw answer.failure('The page is longer than its limit.', 'Keep to page.limit.');
  }

  async function refuseIncomplete(server: RemotePdp): Promise<void> {
    const fix = `Answer 400 to a search without the ${needed} or its id.`;
    for (const part of [undefined, { type: valid[needed].type }]) {
      expectStatus(await server.send(path, { ...request, [needed]: part }), 400, fix);
    }
  }

  return [
    authzenCase(id, `Lists each ${searched} that is permitted under "results".`, search),
    authzenCase(`${id}-page`, 'Accepts a request for one page.', searchOnePage, { control: id }),
    authzenCase(
      `${id}-incomplete`,
      `Answers a search with no whole ${needed} with a 400.`,
      refuseIncomplete,
      { control: id },
    ),
  ];
}

export function searchCases(valid: AuthzenEvaluationRequest): Case<RemotePdp>[] {
  return (['subject', 'resource', 'action'] as const).flatMap((each) => casesOf(each, valid));
}
