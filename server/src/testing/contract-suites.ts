// The contract kit's cases as vitest suites.
import { afterAll, beforeAll, describe, test } from 'vitest';
import { readKitDialect } from '#contracts/verify/cases/supported-dialects.js';
import { ClientRig } from '#contracts/verify/client/client-rig.js';
import { openDriver } from '#contracts/verify/client/open-driver.js';
import {
  CLIENT_OPTIONS,
  clientCases,
  type ClientOptions,
} from '#contracts/verify/client/verify-client.js';
import { checkOptions } from '#contracts/verify/runner/options.js';
import { describeCases, type SuiteOptions, type SuiteRunner } from './case-suite.js';
import { describeHooks, type HooksContractOptions } from './hooks-suite.js';
import { catalogue } from './suite-emulator.js';

export interface ClientContractOptions extends ClientOptions, SuiteOptions {}

const vitest: SuiteRunner = {
  describe: (name, body) => describe(name, { concurrent: false, shuffle: false }, body),
  beforeAll,
  afterAll,
  test: (name, body, timeout) =>
    test(name, { timeout }, async ({ skip }) => {
      const reason = await body();
      if (reason !== undefined) skip(reason);
    }),
};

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
    vitest,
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
 * the whole catalogue. It needs `react`, `react-dom` and real timers, but no DOM.
 *
 * @example
 * describeHooksContract({ IamProvider, usePermission, useCan, createClient: (config) => new IamClient(config) });
 */
export function describeHooksContract<Client extends object>(
  options: HooksContractOptions<Client>,
): void {
  describeHooks(vitest, options);
}
