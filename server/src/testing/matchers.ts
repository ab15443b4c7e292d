import { expect } from 'vitest';
import type { Pdp } from '#contracts/control/client.js';
import type { JournalEntry } from '#contracts/schemas/control.js';
import { quote } from '#contracts/text/printable.js';
import { describeRequest, differencesFrom, type ExpectedRequest } from './expected-request.js';

/** All are asynchronous: `await expect(pdp).toHaveBeenAsked({ permission })`. */
export interface PdpMatchers {
  /** Waits up to a second for such a request. With `.not`, it does not wait. */
  toHaveBeenAsked(expected?: ExpectedRequest): Promise<void>;
  /** Waits up to a second for that many such requests, and fails if there are more. */
  toHaveBeenAskedTimes(times: number, expected?: ExpectedRequest): Promise<void>;
  /** No request was one that production would refuse or misread. */
  toHaveNoWarnings(): Promise<void>;
}

declare module 'vitest' {
  // The declaration has to repeat vitest's own type parameter to merge with it.
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type, @typescript-eslint/no-explicit-any, @typescript-eslint/no-unused-vars
  interface Matchers<T = any> extends PdpMatchers {}
}

const WAIT_MS = 1000;

interface State {
  isNot: boolean;
  equals(a: unknown, b: unknown): boolean;
}

interface Result {
  pass: boolean;
  message(): string;
}

function asPdp(received: Partial<Pdp> | null | undefined): Pick<Pdp, 'journal' | 'stats'> {
  const { journal, stats } = received ?? {};
  if (journal && stats) return { journal, stats };
  throw new TypeError(
    'This matcher takes the "pdp" fixture, or what startPdp or connectPdp gives.',
  );
}

async function askedTimes(
  { isNot, equals }: State,
  received: Partial<Pdp>,
  expected: ExpectedRequest,
  times: number | undefined,
): Promise<Result> {
  const pdp = asPdp(received);
  const differences = differencesFrom(expected, equals);
  const isMatch = (entry: JournalEntry): boolean =>
    !!entry.query && differences(entry).length === 0;
  const deadline = performance.now() + (isNot ? 0 : WAIT_MS);
  let { entries, dropped } = await pdp.journal();
  while (entries.filter(isMatch).length < (times ?? 1) && performance.now() < deadline) {
    const waitMs = Math.ceil(Math.max(0, deadline - performance.now()));
    await pdp.journal({ since: entries.at(-1)?.id ?? 0, atLeast: 1, waitMs });
    ({ entries, dropped } = await pdp.journal());
  }
  const matches = entries.filter(isMatch);
  if (dropped > 0 && (times !== undefined || matches.length === 0)) {
    throw new Error(
      `The journal has dropped its ${dropped} oldest requests, so there is no telling.`,
    );
  }

  function message(): string {
    const count = times === undefined ? '' : ` ${times} times`;
    const wanted = `Expected the PDP ${isNot ? 'not ' : ''}to have been asked ${quote(expected)}${count}`;
    if (matches.length > 0) {
      const list = matches.slice(0, 10).map(describeRequest).join('\n  ');
      return `${wanted}, but it was asked ${matches.length} times:\n  ${list}`;
    }
    const queries = entries.filter(({ query }) => query);
    const [nearest] = queries.sort((a, b) => differences(a).length - differences(b).length);
    if (!nearest)
      return `${wanted}, but none of the ${entries.length} requests it got held a query.`;
    const lines = differences(nearest).join('\n  ');
    return `${wanted}. The nearest of ${queries.length} is ${describeRequest(nearest)}:\n  ${lines}`;
  }

  return { pass: times === undefined ? matches.length > 0 : matches.length === times, message };
}

expect.extend({
  toHaveBeenAsked(received: Partial<Pdp>, expected: ExpectedRequest = {}) {
    return askedTimes(this, received, expected, undefined);
  },
  toHaveBeenAskedTimes(received: Partial<Pdp>, times: number, expected: ExpectedRequest = {}) {
    return askedTimes(this, received, expected, times);
  },
  async toHaveNoWarnings(received: Partial<Pdp>) {
    const pdp = asPdp(received);
    const [{ entries }, { warnings }] = await Promise.all([pdp.journal(), pdp.stats()]);
    const seen = entries.flatMap((entry) => entry.warnings);
    const lines = Object.entries(warnings).map(
      ([kind, count]) =>
        `\n  ${count} ${kind}: ${seen.find((w) => w.kind === kind)?.message ?? ''}`,
    );
    return {
      pass: lines.length === 0,
      message: () =>
        lines.length > 0 ? `Expected no warnings:${lines.join('')}` : 'Expected a warning.',
    };
  },
});
