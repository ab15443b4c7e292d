// The matchers, in the form that vitest, Jest and Playwright all take in `expect.extend`.
import type { Pdp } from '#contracts/control/client.js';
import { type AskedQuery, askedQueries } from './asked-queries.js';
import { type Expectation, type ExpectedRequest, readExpectation } from './expected-request.js';
import { showValue } from './expected-value.js';

/** All are asynchronous: `await expect(pdp).toHaveBeenAsked({ permission })`. */
export interface PdpMatchers {
  /** Waits up to a second for such a query, alone or in a batch. With `.not`, it does not wait. */
  toHaveBeenAsked(expected?: ExpectedRequest): Promise<void>;
  /** Waits up to a second for that many such queries, and fails if there are more. */
  toHaveBeenAskedTimes(times: number, expected?: ExpectedRequest): Promise<void>;
  /** No request was one that production would refuse or misread. */
  toHaveNoWarnings(): Promise<void>;
}

const WAIT_MS = 1000;
const MOST_LISTED = 10;

interface MatcherState {
  isNot?: boolean;
}

interface MatcherResult {
  pass: boolean;
  message(): string;
}

type JournalReader = Pick<Pdp, 'journal' | 'stats'>;

/** What the journal holds, seen against one expectation. */
interface Findings {
  queries: AskedQuery[];
  matches: AskedQuery[];
  requests: number;
  lastId: number;
  /** Why there may have been more matches than these. */
  doubt: string | undefined;
}

function asPdp(received: unknown): JournalReader {
  const { journal, stats } = (received ?? {}) as Partial<Pdp>;
  if (journal && stats) return { journal, stats };
  throw new TypeError(
    'This matcher takes the "pdp" fixture, or what startPdp or connectPdp gives.',
  );
}

async function search(pdp: JournalReader, expectation: Expectation): Promise<Findings> {
  const { entries, dropped } = await pdp.journal();
  const queries = entries.flatMap((entry) => askedQueries(entry, expectation));
  const undecided = queries.find(({ isUndecided }) => isUndecided);
  let doubt: string | undefined;
  if (undecided) doubt = `${undecided.description} was too long for the journal to keep whole`;
  if (dropped > 0) doubt = `The journal has dropped its ${dropped} oldest requests`;
  return {
    queries,
    matches: queries.filter((query) => query.differences.length === 0 && !query.isUndecided),
    requests: entries.length,
    lastId: entries.at(-1)?.id ?? 0,
    doubt,
  };
}

async function waitForMatches(
  pdp: JournalReader,
  expectation: Expectation,
  count: number,
): Promise<Findings> {
  const deadline = performance.now() + WAIT_MS;
  let findings = await search(pdp, expectation);
  while (findings.matches.length < count && performance.now() < deadline) {
    const waitMs = Math.ceil(Math.max(0, deadline - performance.now()));
    const news = await pdp.journal({ since: findings.lastId, atLeast: 1, waitMs });
    findings = await search(pdp, expectation);
    // The wait has run out, whatever a faked clock says.
    if (news.entries.length === 0) break;
  }
  return findings;
}

function explain({ queries, matches, requests }: Findings): string {
  if (matches.length > 0) {
    const listed = matches.slice(0, MOST_LISTED).map(({ description }) => description);
    return `, but it was asked ${matches.length} times:\n  ${listed.join('\n  ')}`;
  }
  const [nearest] = queries.toSorted((a, b) => a.differences.length - b.differences.length);
  if (!nearest) return `, but none of the ${requests} requests it got held a query.`;
  const lines = nearest.differences.join('\n  ');
  return `. The nearest of ${queries.length} is ${nearest.description}:\n  ${lines}`;
}

/** With no `times`, any number above none will do. */
async function judgeAsking(
  { isNot }: MatcherState,
  received: unknown,
  expected: ExpectedRequest,
  times?: number,
): Promise<MatcherResult> {
  const pdp = asPdp(received);
  const findings = await waitForMatches(pdp, readExpectation(expected), isNot ? 0 : (times ?? 1));
  const count = findings.matches.length;
  if (findings.doubt && (times !== undefined || count === 0)) {
    throw new Error(`${findings.doubt}, so there is no telling.`);
  }
  const howOften = times === undefined ? '' : ` ${times} times`;
  return {
    pass: times === undefined ? count > 0 : count === times,
    message: () =>
      `Expected the PDP ${isNot ? 'not ' : ''}to have been asked ${showValue(expected)}${howOften}${explain(findings)}`,
  };
}

export const matchers = {
  toHaveBeenAsked(
    this: MatcherState,
    received: unknown,
    expected: ExpectedRequest = {},
  ): Promise<MatcherResult> {
    return judgeAsking(this, received, expected);
  },

  async toHaveBeenAskedTimes(
    this: MatcherState,
    received: unknown,
    times: number,
    expected: ExpectedRequest = {},
  ): Promise<MatcherResult> {
    if (!Number.isInteger(times) || times < 0) {
      throw new TypeError(`The count comes first, and is 0 or more; got ${showValue(times)}.`);
    }
    return judgeAsking(this, received, expected, times);
  },

  async toHaveNoWarnings(received: unknown): Promise<MatcherResult> {
    const pdp = asPdp(received);
    const [{ entries }, { warnings }] = await Promise.all([pdp.journal(), pdp.stats()]);
    const seen = entries.flatMap((entry) => entry.warnings);
    const lines = Object.entries(warnings).map(([kind, count]) => {
      const example = seen.find((warning) => warning.kind === kind);
      return `\n  ${count} ${kind}: ${example?.message ?? ''}`;
    });
    return {
      pass: lines.length === 0,
      message: () =>
        lines.length > 0 ? `Expected no warnings:${lines.join('')}` : 'Expected a warning.',
    };
  },
};
