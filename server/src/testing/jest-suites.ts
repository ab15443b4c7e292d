// The hooks' contract as a Jest suite. It runs inside Jest's sandbox, with the test's own React.
import { InputError } from '#contracts/errors/input-error.js';
import type { SuiteRunner } from './case-suite.js';
import { describeHooks, type HooksContractOptions } from './hooks-suite.js';

type JestGlobals = Omit<SuiteRunner, 'test'> & {
  test(name: string, body: () => Promise<void>, timeoutMs: number): void;
};

/** The record that Jest's default runner keeps of the test that is running. */
function runningTest(): { name: string } | undefined {
  const key = Object.getOwnPropertySymbols(globalThis).find(
    ({ description }) => description === 'JEST_STATE_SYMBOL',
  );
  return key && Reflect.get(globalThis, key)?.currentlyRunningTest;
}

/** Jest has no call that skips a running test, and a case that proved nothing must not look passed. */
function skip(name: string, reason: string): void {
  const running = runningTest();
  if (!running) return console.warn(`pdpkit: ${name} was skipped. ${reason}`);
  running.name = `${name}: ${reason.split('\n', 1)[0]}`;
  Object.defineProperty(running, 'status', { get: () => 'skip', set() {} });
}

function jestRunner(): SuiteRunner {
  const { describe, beforeAll, afterAll, test } = globalThis as unknown as JestGlobals;
  if (typeof describe !== 'function') {
    throw new InputError(
      "describeHooksContract needs Jest's globals. Turn injectGlobals on, or in vitest import it from pdpkit/vitest.",
    );
  }
  return {
    describe,
    beforeAll,
    afterAll,
    test(name, body, timeoutMs) {
      const run = async (): Promise<void> => {
        const reason = await body();
        if (reason !== undefined) skip(name, reason);
      };
      test(name, run, timeoutMs);
    },
  };
}

/**
 * Renders the hooks against an emulator, and holds every committed render to the lifecycle and to
 * the whole catalogue. It needs `react`, `react-dom` and real timers, but no DOM.
 *
 * @example
 * describeHooksContract({ IamProvider, usePermission, useCan, createClient: (config) => new IamClient(config) });
 */
export function describeHooksContract<Client extends object>(
  options: HooksContractOptions<Client>,
): void {
  describeHooks(jestRunner(), options);
}
