// The contract kit's cases as a suite of a test runner: one test for each case.
import type { ConnectOptions, Pdp } from '#contracts/control/client.js';
import { type CaseResult, failsTheRun } from '#contracts/verify/reports/report.js';
import type { Case } from '#contracts/verify/runner/case.js';
import { KIT_LIMITS } from '#contracts/verify/runner/limits.js';
import type { RunOptions } from '#contracts/verify/runner/options.js';
import { createJudge, type Judge } from '#contracts/verify/runner/run-cases.js';
import { selectCases } from '#contracts/verify/runner/select-cases.js';
import { openEmulator } from './suite-emulator.js';

/** What a suite needs of vitest or Jest. */
export interface SuiteRunner {
  /** One driver and one set of globals serve all cases, so its tests must take turns. */
  describe(name: string, body: () => void): void;
  beforeAll(body: () => Promise<void>, timeoutMs: number): void;
  afterAll(body: () => Promise<void>, timeoutMs: number): void;
  /** `body` resolves to a reason if the test is to count as skipped. */
  test(name: string, body: () => Promise<string | undefined>, timeoutMs: number): void;
}

export interface SuiteOptions extends Pick<RunOptions, 'only' | 'strict' | 'controlToken'> {
  /** A running emulator, in place of a new one. */
  url?: string;
}

// The cases have deadlines of their own, which say more than the runner's would.
const TIMEOUT_MS = 10 * KIT_LIMITS.longestWaitMs;

/** A test has no third way to end, so a case that could not run fails it. */
function isRed(result: CaseResult, strict: boolean): boolean {
  return failsTheRun(result, strict) || Boolean(result.blocking);
}

export function describeCases<Rig>(
  runner: SuiteRunner,
  name: string,
  cases: Case<Rig>[],
  options: SuiteOptions & ConnectOptions,
  open: (pdp: Pdp) => Promise<{ rig: Rig; close?(): Promise<void> }>,
): void {
  const { url, only, strict = false } = options;
  const chosen = selectCases(cases, only);
  runner.describe(name, () => {
    let emulator: Awaited<ReturnType<typeof openEmulator>> | undefined;
    let opened: Awaited<ReturnType<typeof open>> | undefined;
    let judge: Judge<Rig>;
    const judged: CaseResult[] = [];

    runner.beforeAll(async () => {
      emulator = await openEmulator(url, options);
      opened = await open(emulator.pdp);
      judge = createJudge(cases, opened.rig);
    }, TIMEOUT_MS);

    runner.afterAll(async () => {
      await opened?.close?.();
      await emulator?.close();
      // With no case judged, the runner was told to leave them out. With a failure, the run is red already.
      const isGreen = !judged.some((result) => isRed(result, strict));
      if (judged.length > 0 && isGreen && !judged.some(({ status }) => status === 'pass')) {
        throw new Error(`Nothing passed, so the contract is unproven. ${judged[0]?.detail}`);
      }
    }, TIMEOUT_MS);

    async function run(wanted: Case<Rig>): Promise<string | undefined> {
      const results = await judge(wanted);
      judged.push(...results);
      const failed = results.find((result) => isRed(result, strict));
      if (failed) throw new Error(`${failed.id}: ${failed.detail}`);
      return results.find(({ status }) => status !== 'pass')?.detail;
    }

    for (const wanted of chosen) {
      runner.test(`${wanted.id} (${wanted.level})`, () => run(wanted), TIMEOUT_MS);
    }
  });
}
