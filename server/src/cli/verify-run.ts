// What the three `verify` commands share: their flags, the emulator, the reports and the exit code.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Command } from 'commander';
import { InputError, messageOf, within } from '../../../contracts/src/input-error.js';
import { quote } from '../../../contracts/src/text.js';
import { formatJunit } from '../../../contracts/src/verify/junit.js';
import { KIT_LIMITS } from '../../../contracts/src/verify/limits.js';
import type { RunOptions } from '../../../contracts/src/verify/options.js';
import type { Report } from '../../../contracts/src/verify/report.js';
import { formatDuration, parseDuration } from '../notation/duration.js';
import type { PdpOptions } from '../options.js';
import { repeatCommand } from './verify-repeat.js';
import { TerminalReport } from './verify-terminal.js';

export interface RunFlags {
  url?: string;
  controlToken?: string;
  only?: string[];
  strict?: boolean;
  verbose?: boolean;
  json?: string;
  junit?: string;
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
    .addHelpText('after', '\nExit code: 0 if the contract holds, 1 if not, 2 if it could not run.');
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

/** Lends `use` the emulator that `--url` names, or else a new one. */
export async function withEmulator<T>(
  command: Command,
  options: PdpOptions,
  use: (url: string) => Promise<T>,
): Promise<T> {
  const { url } = command.opts<RunFlags>();
  if (url !== undefined) return use(url);
  const { startEmulator } = await import('../emulator.js');
  const emulator = await startEmulator(options, { nameOption: (option) => `--${option}` });
  try {
    return await use(emulator.url);
  } finally {
    await emulator.close();
  }
}

function write(file: string | undefined, text: string): void {
  if (file === undefined) return;
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  } catch (error) {
    throw new InputError(`Cannot write the report ${quote(file)}: ${messageOf(error)}.`);
  }
}

export async function runAndReport(
  command: Command,
  verify: (options: RunOptions, terminal: TerminalReport) => Promise<Report>,
): Promise<void> {
  const { controlToken, only, strict, verbose, json, junit } = command.opts<RunFlags>();
  if (json && junit && resolve(json) === resolve(junit)) {
    throw new InputError('--json and --junit name the same file. Give each its own.');
  }
  // Emptied first, so that a bad path shows at once and no earlier pass outlives a run that breaks off.
  for (const file of [json, junit]) write(file, '');
  const terminal = new TerminalReport(process.stdout, { strict, verbose });
  const options: RunOptions = {
    controlToken,
    only,
    strict,
    onStart: (id, index, total) => terminal.progress(`${index + 1}/${total} ${id}`),
    onResult: (result) => terminal.result(result),
    repeatCommand: (id) => repeatCommand(command, id),
  };
  const report = await verify(options, terminal).finally(() => terminal.progress(''));
  terminal.summary(report);
  write(json, `${JSON.stringify(report, null, 2)}\n`);
  write(junit, formatJunit(report, `pdpkit verify ${command.name()}`));
  process.exitCode = report.summary.ok ? 0 : 1;
}
