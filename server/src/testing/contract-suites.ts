// The contract kit's cases as vitest suites: one test for each case.
import { Type } from '@sinclair/typebox';
import { afterAll, beforeAll, describe, test } from 'vitest';
import { type ConnectOptions, connectPdp, type Pdp } from '#contracts/control/client.js';
import type { Case } from '#contracts/verify/runner/case.js';
import { ClientRig } from '#contracts/verify/client/client-rig.js';
import { openDriver } from '#contracts/verify/client/open-driver.js';
import {
  CLIENT_OPTIONS,
  clientCases,
  type ClientOptions,
} from '#contracts/verify/client/verify-client.js';
import { hooksCases } from '#contracts/verify/hooks/hooks-cases.js';
import type { HooksImplementation } from '#contracts/verify/hooks/implementation.js';
import { loadRenderer } from '#contracts/verify/hooks/renderer.js';
import { KIT_LIMITS } from '#contracts/verify/runner/limits.js';
import {
  Callback,
  checkOptions,
  Milliseconds,
  type RunOptions,
} from '#contracts/verify/runner/options.js';
import { readKitDialect } from '#contracts/verify/cases/supported-dialects.js';
import { demandOwnVerdicts } from '#contracts/verify/cases/own-verdicts.js';
import { type CaseResult, failsTheRun } from '#contracts/verify/reports/report.js';
import { createJudge, type Judge } from '#contracts/verify/runner/run-cases.js';
import { selectCases } from '#contracts/verify/runner/select-cases.js';
import { catalogue } from '../dialects/catalogue.js';
import { type RunningPdp, startPdp } from '../index.js';

interface SuiteOptions extends Pick<RunOptions, 'only' | 'strict' | 'controlToken'> {
  /** A running emulator, in place of a new one. */
  url?: string;
}

export interface ClientContractOptions extends ClientOptions, SuiteOptions {}

export interface HooksContractOptions<Client extends object>
  extends HooksImplementation<Client>, SuiteOptions {
  /** How long to wait for a hook to ask or to settle. Default 10000. */
  waitMs?: number;
}

// The cases have deadlines of their own, which say more than vitest's would.
const timeout = 10 * KIT_LIMITS.longestWaitMs;

/** A test has no third way to end, so a case that could not run fails it. */
function isRed(result: CaseResult, strict: boolean): boolean {
  return failsTheRun(result, strict) || Boolean(result.blocking);
}

function describeCases<Rig>(
  name: string,
  cases: Case<Rig>[],
  options: SuiteOptions & ConnectOptions,
  open: (pdp: Pdp) => Promise<{ rig: Rig; close?(): Promise<void> }>,
): void {
  const { url, only, strict = false, controlToken, dialect, certificate } = options;
  const chosen = selectCases(cases, only);
  // One driver and one set of globals serve all cases, so they take turns.
  describe(name, { concurrent: false, shuffle: false }, () => {
    let own: RunningPdp | undefined;
    let opened: Awaited<ReturnType<typeof open>> | undefined;
    let judge: Judge<Rig>;
    const judged: CaseResult[] = [];

    beforeAll(async () => {
      const pdp = url
        ? connectPdp(url, { controlToken, dialect, certificate })
        : (own = await startPdp({ policy: {}, dialect }));
      await demandOwnVerdicts(pdp, dialect);
      opened = await open(pdp);
      judge = createJudge(cases, opened.rig);
    }, timeout);

    afterAll(async () => {
      await opened?.close?.();
      await own?.close();
      // With no case judged, vitest was told to leave them out. With a failure, the run is red already.
      const isGreen = !judged.some((result) => isRed(result, strict));
      if (judged.length > 0 && isGreen && !judged.some(({ status }) => status === 'pass')) {
        throw new Error(`Nothing passed, so the contract is unproven. ${judged[0]?.detail}`);
      }
    }, timeout);

    for (const wanted of chosen) {
      test(`${wanted.id} (${wanted.level})`, { timeout }, async ({ skip }) => {
        const results = await judge(wanted);
        judged.push(...results);
        const failed = results.find((result) => isRed(result, strict));
        if (failed) throw new Error(`${failed.id}: ${failed.detail}`);
        const unproven = results.find(({ status }) => status !== 'pass');
        if (unproven) skip(unproven.detail);
      });
    }
  });
}

/**
 * Holds a client to the cases of `pdpkit verify client`. A `should` case that fails is skipped with
 * its reason, unless `strict` is set.
 *
 * @example
 * describeClientContract({ createClient: (config) => new IamClient(config), strict: true });
 */
export function describeClientContract(options: ClientContractOptions): void {
  checkOptions('describeClientContract', options, {}, CLIENT_OPTIONS);
  const dialect = readKitDialect('client', options.dialect);
  const driver = openDriver(options, dialect, options.certificate);
  describeCases(
    'client contract',
    clientCases(catalogue(dialect), options),
    options,
    async (pdp) => {
      const rig = new ClientRig(pdp, driver, options);
      return { rig, close: () => rig.close() };
    },
  );
}

/**
 * Renders the hooks against an emulator, and holds every committed render to the lifecycle and to
 * the whole catalogue. It needs `react` and `react-dom`, but no DOM.
 *
 * @example
 * describeHooksContract({ IamProvider, usePermission, useCan, createClient: (config) => new IamClient(config) });
 */
export function describeHooksContract<Client extends object>(
  options: HooksContractOptions<Client>,
): void {
  const {
    IamProvider,
    usePermission,
    useCan,
    createClient,
    waitMs = KIT_LIMITS.hookWaitMs,
  } = options;
  // A component made by `memo` is an object.
  const required = {
    IamProvider: Type.Union([Callback, Type.Object({})]),
    usePermission: Callback,
    useCan: Callback,
    createClient: Callback,
  };
  // A whole module may be spread in, and its other exports are no mistake.
  const given = Object.entries(options).filter(
    ([key, value]) => key in required || key === 'only' || Object(value) !== value,
  );
  checkOptions('describeHooksContract', Object.fromEntries(given), required, {
    waitMs: Milliseconds(),
  });
  const hooks: HooksImplementation = { IamProvider, usePermission, useCan, createClient };
  describeCases('hooks contract', hooksCases(catalogue()), options, async (pdp) => ({
    rig: { pdp, hooks, waitMs, renderer: await loadRenderer() },
  }));
}
