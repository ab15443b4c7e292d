// The flags that the `verify` commands share, and how their values are read.
import { type Command, Option } from 'commander';
import { InputError, within } from '#contracts/errors/input-error.js';
import { quote } from '#contracts/text/printable.js';
import { KIT_DIALECTS, readKitDialect } from '#contracts/verify/cases/supported-dialects.js';
import { KIT_LIMITS } from '#contracts/verify/runner/limits.js';
import { formatDuration, parseDuration } from '#contracts/notation/duration.js';

export interface RunFlags {
  url?: string;
  controlToken?: string;
  only?: string[];
  strict?: boolean;
  verbose?: boolean;
  json?: string;
  junit?: string;
  tls?: string;
}

export function repeatable(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

export function duration(
  flag: string,
  least = 1,
  most: number = KIT_LIMITS.longestWaitMs,
): (text: string) => number {
  return (text) => {
    const ms = Math.round(within(flag, () => parseDuration(text)));
    if (ms >= least && ms <= most) return ms;
    const range = `${formatDuration(least)} to ${formatDuration(most)}`;
    throw new InputError(`${flag}: expected ${range}, got ${quote(text)}.`);
  };
}

export function wholeNumber(flag: string, least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InputError(
      `${flag}: expected a whole number from ${least} to ${most}, got ${quote(text)}.`,
    );
  };
}

export function addRunOptions(
  command: Command,
  urlHelp = 'use this running emulator in place of a new one',
): Command {
  return command
    .option('--only <id>', 'run only the cases that match this glob; repeatable', repeatable)
    .option('--strict', 'fail on "should" cases too')
    .option('--json <file>', 'write the results as JSON')
    .option('--junit <file>', 'write the results as JUnit XML')
    .option('--verbose', 'list the cases that pass too')
    .option('--url <url>', urlHelp)
    .option('--control-token <token>', "that emulator's control token")
    .addHelpText(
      'after',
      '\nExit code: 0 if the contract holds, 1 if not, 2 if it could not run or nothing passed.',
    );
}

/** For the verifiers that know only some dialects. */
export function dialectOption(verifier: 'client' | 'server'): Option {
  const help = `the ${verifier}'s wire format: ${KIT_DIALECTS.join(' or ')} (default: laravel)`;
  return new Option('--dialect <name>', help).argParser((name) => readKitDialect(verifier, name));
}

/** `withEmulator` acts on it. */
export function addTlsOption(command: Command): Command {
  const help = 'serve HTTPS with cert.pem and key.pem from there, made if missing';
  return command.option('--tls <dir>', help);
}

/** A running emulator has its own policy and port, so to give those as well is a mistake. */
export function refuseBesideUrl(command: Command, names: string[]): void {
  const given = names.find((name) => command.getOptionValueSource(name) === 'cli');
  if (!given || command.getOptionValueSource('url') === undefined) return;
  if (command.getOptionValueSource('url') === 'env')
    return void command.setOptionValue('url', undefined);
  throw new InputError(
    `--${given} is for a new emulator, and --url names a running one. Give one of them.`,
  );
}
