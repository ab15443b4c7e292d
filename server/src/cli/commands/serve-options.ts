// The options that `serve` and `exec` share.
import { setFlagsFromString } from 'node:v8';
import type { Command } from 'commander';
import { DIALECTS } from '#contracts/schemas/dialects.js';
import { type RunningEmulator, startEmulator } from '../../emulator/emulator.js';
import type { PdpOptions } from '../../settings/options.js';
import { defaultPolicyPath } from '../../policy/default-policy.js';
import { variableFor } from '../flags/environment.js';
import type { Log } from '../output/log.js';

export type ServeFlags = Omit<PdpOptions, 'policy' | 'faults'> & {
  quiet?: boolean;
  json?: boolean;
};

/** Text that is not a whole number is passed on, for the options' schema to refuse by name. */
function wholeNumber(text: string): number | string {
  return /^\d+$/.test(text) ? Number(text) : text;
}

function globs(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(',').map((glob) => glob.trim())];
}

export function addServeOptions(command: Command, defaultPort: string): Command {
  return command
    .argument('[policy]', 'a policy file (default: ./pdp.yaml, or else a demo policy)')
    .option('--port <n>', `the port; 0 picks a free one (default: ${defaultPort})`, wholeNumber)
    .option('--host <host>', 'the address to listen on (default: 127.0.0.1 and ::1)')
    .option(
      '--dialect <name>',
      `the PDP that URLs are given for: ${DIALECTS.join(', ')} (default: laravel)`,
    )
    .option('--tls <dir>', 'serve HTTPS with cert.pem and key.pem from there, made if missing')
    .option('--latency <spec>', 'delay decisions: 200ms, 50ms..400ms or p50=80ms,p99=2s')
    .option('--error-rate <share>', 'answer this share of decisions with 503: 0.1 or 10%')
    .option('--step-up <glob>', 'permissions that need aal2; repeatable', globs)
    .option('--fault <name>', 'apply one fault to every decision; see "pdpkit faults"')
    .option('--scenario <name-or-file>', 'a built-in scenario, or a file of fault rules')
    .option('--seed <n>', 'repeat the random choices of a run (default: random)', wholeNumber)
    .option('--upstream <url>', 'take verdicts from a real PDP, and apply faults to them')
    .option('--record <file>', "add the upstream's verdicts to this file, for replay")
    .option(
      '--production',
      'refuse and rewrite what Laravel IAM does, which includes the next three options',
    )
    .option('--require-auth', 'answer 401 without a bearer token')
    .option('--require-idempotency-key', 'answer 422 without one, and replay repeats')
    .option('--rate-limit <rate>', 'answer 429 above this rate per address, such as 120/min')
    .option('--verify-tokens', "verify the caller's token and its iam: permission")
    .option('--admin-audience <audience>', 'the audience that --verify-tokens demands')
    .option('--verify-aal', 'honour a level above aal1 only after a real step-up')
    .option('--issuer <url>', "the tokens' issuer (default: the address that the caller used)")
    .option('--signing-key <file>', 'a P-256 private key, PEM or JWK (default: a new key)')
    .option('--control-token <token>', 'the bearer token for /__pdp')
    .option('--quiet', 'print no line per request')
    .option('--json', 'print JSON lines')
    .addHelpText('after', '\nEach option has an environment variable, such as PDPKIT_ERROR_RATE.');
}

/** The flag, or its environment variable if that is where the value came from. */
function nameOption(option: string): string {
  const name = option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  const isTyped = process.argv.some((word) => word.split('=')[0] === `--${name}`);
  return !isTyped && process.env[variableFor(name)] ? variableFor(name) : `--${name}`;
}

/** Starts an emulator that reports to the log. */
export function startFromFlags(
  policy: string | undefined,
  flags: ServeFlags,
  log: Log,
): Promise<RunningEmulator> {
  // Seeing journal records outlive a collection, V8 would put them all straight into old space, where
  // the dropped ones keep their strings alive. That costs over a tenth of the request rate.
  setFlagsFromString('--no-allocation-site-pretenuring');
  // V8 takes a compile cache only with the flags that it was written with. See launch.ts.
  process.prependListener('exit', () => setFlagsFromString('--allocation-site-pretenuring'));
  const { quiet, json, ...options } = flags;
  return startEmulator(
    { ...options, policy: policy ?? defaultPolicyPath() },
    {
      nameOption,
      onRequest: (record, isNew) => log.request(record, isNew),
      onReload: (reloaded) => log.reloaded(reloaded),
      onBrokenSave: (message) => log.brokenSave(message),
    },
  );
}
