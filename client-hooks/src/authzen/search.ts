import type { Answer } from '../client/read-answer.js';
import { type CheckError, failure, invalidBody } from '../decision/failure.js';
import { fieldsOf, isRecord, isResource, isString, itemsOf } from '../json-shape.js';
import type { Resource } from '../query/query.js';

/** So that a PDP that always names a next page cannot keep us asking for ever. */
const MAX_PAGES = 1000;

type AskForPage = (page?: { token: string }) => Promise<Answer | undefined>;

/** A list has no way to carry out an obligation, so a result that comes with one is no grant. */
function hasObligations(holder: unknown): boolean {
  if (!isRecord(holder)) return false;
  const { obligations, context } = holder;
  const isNone = obligations == null || (Array.isArray(obligations) && obligations.length === 0);
  return !isNone || hasObligations(context);
}

/** The results of every page, or the first failure: part of a list would pass for all of it. */
export async function searchAllPages(ask: AskForPage): Promise<Resource[] | CheckError> {
  const found: Resource[] = [];
  const tokens = new Set<string>();
  let token = '';
  while (!tokens.has(token) && tokens.size < MAX_PAGES) {
    tokens.add(token);
    const answer = await ask(token ? { token } : undefined);
    if (!answer) return [];
    if (answer.error) return answer.error;
    const { results, page } = fieldsOf(answer.json);
    const next = fieldsOf(page).next_token ?? '';
    if (!Array.isArray(results) || !isString(next)) return invalidBody();
    const plain = hasObligations(answer.json)
      ? []
      : results.filter((each) => !hasObligations(each));
    itemsOf(plain, isResource).forEach((resource) => found.push(resource));
    if (next === '') return found;
    token = next;
  }
  return failure('malformed', 'the pages of the search do not end');
}
