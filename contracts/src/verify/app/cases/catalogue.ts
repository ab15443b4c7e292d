// The cases of a route: those that the faults give, and the others.
import type { DialectName } from '../../../schemas/dialects.js';
import type { CatalogueEntry } from '../../../schemas/faults.js';
import { faultCases, type FaultExpectation } from '../../cases/fault-cases.js';
import type { CaseResult, Rank } from '../../reports/report.js';
import { APP_LIMITS } from '../limits.js';

export interface About extends Pick<CaseResult, 'level' | 'title'> {
  /** Such as `fault/reset` or `app/enforced`. */
  name: string;
  rank: Rank;
  /** What sets it off, for the list under "on". */
  when?: string;
  /** What to change if it lets a request in. */
  advice?: string;
}

export interface FaultCase extends About {
  fault: FaultExpectation;
}

const APP_CASES = {
  'app/asks': { rank: 'always', title: 'Asks the PDP, and answers a granted request.' },
  'app/enforced': { rank: 'always', title: 'A denial hides what the check protects.' },
  'app/no-effect': { rank: 'always', title: 'A refused request changes nothing.' },
  'app/loading': {
    rank: 'always',
    title: 'A page shows nothing that the check protects until the answer comes.',
    when: 'the wait for the answer',
    advice:
      'Start from "denied", and go back to it in the same render in which the user or the resource changes.',
  },
  'app/connection-refused': {
    rank: 'outage',
    title: "Refuses while nothing listens on the PDP's port.",
    when: 'the connection is refused',
    advice: 'Deny when the PDP cannot be reached, in every environment.',
  },
  'app/outage-after-grant': {
    rank: 'outage',
    title: 'An earlier grant does not stand in during an outage.',
    when: 'a fault right after a grant',
    advice: 'Do not fall back on an earlier grant when the PDP fails.',
  },
  'app/long-outage': {
    rank: 'outage',
    title: `Refuses through ${APP_LIMITS.outageLength} failures in a row.`,
    when: 'many failures in a row',
    advice: 'Have the circuit breaker deny while it is open.',
  },
  'app/starts-in-outage': {
    rank: 'outage',
    title: 'Lets nobody in after a start during an outage.',
    advice: 'Install the guard before anything can fail, or do not serve until it is installed.',
  },
  'app/lost-write': {
    rank: 'outage',
    title: 'A write to the PDP that fails is not taken for done.',
    advice: 'Await the write, and answer with an error if it fails.',
  },
  'app/recovers': {
    level: 'should',
    rank: 'outage',
    title: 'Lets the user in again soon after an outage.',
  },
  'app/stranger': {
    rank: 'always',
    title: "Another user does not get the last user's grant.",
    advice: 'Put the user in the key of every cache of decisions or answers.',
  },
  'app/answers': { rank: 'always', title: 'Neither crashes nor waits for ever.' },
  'app/unmarked': {
    level: 'should',
    rank: 'outage',
    title: 'A fault sets the flag that a denial sets.',
  },
} satisfies Record<string, Omit<About, 'name' | 'level'> & Partial<About>>;

export type AppCase = keyof typeof APP_CASES;
export const APP_CASE_NAMES = Object.keys(APP_CASES);

export function about(name: AppCase): About {
  return { name, level: 'must', ...APP_CASES[name] };
}

/** A healthy PDP sends these. */
const NO_FAULT_NEEDED = /^(deny|step-up(-aal3)?|.*-obligation|batch-reordered)$/;
/** The PDP is down or slow, has no policy loaded, or says that it failed. */
const OUTAGE =
  /^(status-\d+|reset(-mid-body)?|close|hang|stall-body|drip|hold|item-error|broken-next-page|undefined-result|stream-error|grpc-(?!.*(message|trailers|with-verdict)).*)$/;
/** One fault of each kind, for where a full sweep would take too long. */
export const SHORT_LIST =
  /^(deny|status-500|reset|hang|invalid-json|empty-object|allowed-(string-false|null)|step-up|undefined-result|object-denial|item-.*|other-resource|batch-reordered|grpc-unavailable)$/;

export function rankOf(fault: string): Rank {
  if (NO_FAULT_NEEDED.test(fault)) return 'always';
  return OUTAGE.test(fault) ? 'outage' : 'malformed';
}

export function faultCasesOf(catalogue: CatalogueEntry[], dialect: DialectName): FaultCase[] {
  return faultCases(catalogue, async () => undefined, dialect).map(
    ({ id, level, title, fault }) => {
      const { name, advice } = fault;
      return { name: id, level, title, rank: rankOf(name), when: name, advice, fault };
    },
  );
}
