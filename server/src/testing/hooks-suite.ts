import { Type } from '@sinclair/typebox';
import { DialectName } from '#contracts/schemas/dialects.js';
import { hooksCases } from '#contracts/verify/hooks/hooks-cases.js';
import type { HooksImplementation } from '#contracts/verify/hooks/implementation.js';
import { loadRenderer } from '#contracts/verify/hooks/renderer.js';
import { KIT_LIMITS } from '#contracts/verify/runner/limits.js';
import { Callback, checkOptions, Milliseconds } from '#contracts/verify/runner/options.js';
import { describeCases, type SuiteOptions, type SuiteRunner } from './case-suite.js';
import { catalogue } from './suite-emulator.js';

export interface HooksContractOptions<Client extends object>
  extends HooksImplementation<Client>, SuiteOptions {
  /** The wire format that the client speaks. Default `laravel`. */
  dialect?: DialectName;
  /** How long to wait for a hook to ask or to settle. Default 10000. */
  waitMs?: number;
}

const REQUIRED = {
  // A component made by `memo` is an object.
  IamProvider: Type.Union([Callback, Type.Object({})]),
  usePermission: Callback,
  createClient: Callback,
};
const OPTIONAL = { useCan: Callback, dialect: DialectName, waitMs: Milliseconds() };

export function describeHooks(runner: SuiteRunner, options: HooksContractOptions<object>): void {
  // A whole module may be spread in, and its other exports are no mistake.
  const given = Object.entries(options).filter(
    ([key, value]) =>
      key in REQUIRED || key in OPTIONAL || key === 'only' || Object(value) !== value,
  );
  checkOptions('describeHooksContract', Object.fromEntries(given), REQUIRED, OPTIONAL);
  const { IamProvider, usePermission, useCan, createClient, dialect } = options;
  const { waitMs = KIT_LIMITS.hookWaitMs } = options;
  const hooks = { IamProvider, usePermission, useCan, createClient };
  const cases = hooksCases(catalogue(dialect), dialect);
  describeCases(runner, 'hooks contract', cases, options, async (pdp) => ({
    rig: { pdp, dialect, hooks, waitMs, renderer: await loadRenderer() },
  }));
}
