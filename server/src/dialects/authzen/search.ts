// A search evaluates each candidate that the policy names, so it cannot disagree with an evaluation.
import { isRecord } from '#contracts/validation/mistakes.js';
import { outcomeOf } from '../../engine/decide.js';
import type { Query, Rules } from '../../engine/types.js';
import { fromKey, keyOf } from '#contracts/notation/reference.js';
import { entityIds } from '../../policy/named-entities.js';
import { namesIn } from '../../policy/policy-names.js';
import { type Answer, json } from '../../wire/answer.js';
import type { DecisionPoint } from '../decision-point.js';
import { describeQuery } from '../describe-query.js';
import type { Reading } from '../dialect.js';
import { fieldsOf, listIn } from '../loose-json.js';
import { Malformed, orMalformed, type Values } from '../malformed.js';
import type { PdpRequest } from '../request.js';
import { hasObligations } from './decisions.js';
import { error } from './error.js';
import { damage } from './faults.js';
import { BROKEN_PAGE, BROKEN_TOKEN, type Page, readPage } from './pages.js';
import { askedIn, readBody, readQuery, warnOfIgnoredScope } from './read-parts.js';

export const SEARCHED = ['subject', 'resource', 'action'] as const;
type Searched = (typeof SEARCHED)[number];

/** Stands in the query for the id or name that is searched for. The journal shows it too. */
const ANY = '*';

interface Search {
  candidates(rules: Rules): readonly string[];
  queryFor(candidate: string): Query;
  resultFor(candidate: string): object;
}

function searchFor(searched: Searched, open: Query): Search {
  if (searched === 'action') {
    return {
      candidates: ({ policy }) => namesIn(policy).permissions,
      queryFor: (permission) => ({ ...open, permission }),
      resultFor: (name) => ({ name }),
    };
  }
  const { type } = searched === 'subject' ? open.subject : fromKey(open.resource ?? '');
  return {
    candidates: (rules) => entityIds(rules, type),
    queryFor: (id) =>
      searched === 'subject'
        ? { ...open, subject: { type, id } }
        : { ...open, resource: keyOf({ type, id }) },
    resultFor: (id) => ({ type, id }),
  };
}

/** The request's query, with `ANY` for what is searched. An id or an action given there is ignored. */
function readOpenQuery(body: Values, searched: Searched, asked: Values): Query {
  if (searched === 'action') return readQuery({ ...body, action: { name: ANY } }, asked);
  const entity = body[searched];
  const open = isRecord(entity) ? { ...entity, id: ANY } : entity;
  return readQuery({ ...body, [searched]: open }, asked);
}

function answerSearch(search: Search, page: Page, isPaged: boolean, point: DecisionPoint): Answer {
  const candidates = search.candidates(point.rules);
  const results: object[] = [];
  let next_token = '';
  for (let index = page.from; index < candidates.length && !next_token; index += 1) {
    const candidate = candidates[index] ?? '';
    const verdict = point.decide(search.queryFor(candidate));
    // Listed without its obligations, a result would be more than the real PDP granted.
    if (outcomeOf(verdict) !== 'granted' || hasObligations(verdict)) continue;
    // The next page starts at a result, so that no client has to fetch an empty last one.
    if (results.length < page.size) results.push(search.resultFor(candidate));
    else next_token = page.tokenAt(index);
  }
  const body = isPaged || next_token ? { page: { next_token }, results } : { results };
  return { ...json(200, body), listed: results.length };
}

export function readSearch(searched: Searched, request: PdpRequest): Reading {
  const body = readBody(request);
  const open = readOpenQuery(body, searched, askedIn(request));
  warnOfIgnoredScope(request, open);
  const token = fieldsOf(body.page).token;

  return {
    queries: [describeQuery(open)],
    // The page is read only here, since under --upstream the token is the real PDP's.
    answer(point) {
      if (token === BROKEN_TOKEN) return error(BROKEN_PAGE.status, BROKEN_PAGE.message);
      const page = orMalformed(() => readPage(body.page, [searched, open]));
      if (page instanceof Malformed) return error(400, page.message);
      return answerSearch(searchFor(searched, open), page, isRecord(body.page), point);
    },
    readBack: (parsed) => ({ listed: listIn(parsed.body, 'results')?.length }),
    damage: (fault, parsed) => damage(fault, parsed, { isNextPage: Boolean(token) }),
  };
}
