import { InputError } from '#contracts/errors/input-error.js';
import type { KitDialect } from '#contracts/verify/cases/supported-dialects.js';
import { KIT_LIMITS } from '#contracts/verify/runner/limits.js';
import type { CommandDefinition } from '../flags/command-definition.js';
import { addRunOptions, addTlsOption, dialectOption, duration } from './flags.js';
import { runAndReport, withEmulator } from './run.js';

interface ClientFlags {
  module?: string;
  dialect?: KitDialect;
  tokens?: boolean;
  timeout?: number;
  startTimeout?: number;
  maxAge?: number;
}

export const defineClient: CommandDefinition = (verify, driver) => {
  const command = verify
    .command('client')
    .description('test an SDK in any language, through a driver')
    .usage('[options] (--module <file> | -- <driver...>)')
    .allowExcessArguments(driver.length === 0)
    .option('--module <file>', 'a JavaScript module that exports the client, in place of a driver')
    .addOption(dialectOption('client'))
    .option('--tokens', 'test token verification too')
    .option(
      '--max-age <duration>',
      "how long the client's cache keeps a grant (default: up to 2s)",
      duration('--max-age', 0),
    )
    .option(
      '--timeout <duration>',
      "the client's timeout when the answer never ends (default: 500ms)",
      duration('--timeout', KIT_LIMITS.shortestTimeoutMs, KIT_LIMITS.roomyTimeoutMs),
    )
    .option(
      '--start-timeout <duration>',
      'how long the driver may take to start (default: 20s)',
      duration('--start-timeout'),
    );

  addRunOptions(addTlsOption(command)).action((flags: ClientFlags) => {
    const { module, dialect, tokens, timeout, startTimeout, maxAge } = flags;
    if (driver.length > 0 === Boolean(module) || command.args.length > 0) {
      throw new InputError(
        'Give either a driver after "--", or --module FILE: pdpkit verify client -- python3 driver.py',
      );
    }
    const client = {
      ...(module ? { module } : { command: driver }),
      dialect,
      tokens,
      timeoutMs: timeout,
      startTimeoutMs: startTimeout,
      maxAgeMs: maxAge,
    };
    return runAndReport(command, async (options) => {
      const { verifyClient } = await import('#contracts/verify/client/verify-client.js');
      return withEmulator(command, { policy: {} }, (url, certificate) =>
        verifyClient({ ...options, ...client, url, certificate }),
      );
    });
  });
};
