// Runs a `verify` command: its emulator, its reports and its exit code.
import { lstatSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Command } from 'commander';
import { InputError, messageOf } from '#contracts/errors/input-error.js';
import { quote } from '#contracts/text/printable.js';
import { formatJunit } from '#contracts/verify/reports/junit.js';
import type { RunOptions } from '#contracts/verify/runner/options.js';
import {
  type CaseResult,
  conclusionOf,
  type Rank,
  type Report,
} from '#contracts/verify/reports/report.js';
import type { PdpOptions } from '../../settings/options.js';
import type { RunFlags } from './flags.js';
import { repeatCommand } from './repeat.js';
import { TerminalReport } from './terminal.js';

export function readCertificate(folder: string): string {
  const file = join(folder, 'cert.pem');
  try {
    return readFileSync(file, 'utf8');
  } catch (error) {
    throw new InputError(
      `--tls: cannot read the running emulator's certificate ${quote(file)}: ${messageOf(error)}.`,
    );
  }
}

/** Lends `use` the emulator that `--url` names, or else a new one, and under `--tls` its certificate. */
export async function withEmulator<T>(
  command: Command,
  options: PdpOptions,
  use: (url: string, certificate?: string) => Promise<T>,
): Promise<T> {
  const { url, tls } = command.opts<RunFlags>();
  if (url !== undefined) return use(url, tls === undefined ? undefined : readCertificate(tls));
  const { startEmulator } = await import('../../emulator/emulator.js');
  const emulator = await startEmulator(
    { tls, ...options },
    { nameOption: (option) => `--${option}` },
  );
  try {
    return await use(emulator.url, emulator.certificate);
  } finally {
    await emulator.close();
  }
}

/** A whole report or none. Without a text, it shows that one can be written and removes the last. */
export function writeReport(file: string, text?: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    // Something like /dev/stdout cannot be replaced, and has to be written where it is.
    if (lstatSync(file, { throwIfNoEntry: false })?.isFile() === false)
      return writeFileSync(file, text ?? '');
    const partial = `${file}.${process.pid}.partial`;
    try {
      writeFileSync(partial, text ?? '');
      if (text === undefined) rmSync(file, { force: true });
      else renameSync(partial, file);
    } finally {
      rmSync(partial, { force: true });
    }
  } catch (error) {
    throw new InputError(`Cannot write the report ${quote(file)}: ${messageOf(error)}.`);
  }
}

/** What a verifier can add to the output that all of them share. */
export interface Presentation<R> {
  /** Prints what comes before the failures, in place of the count for each kind of case. */
  overview?(report: R, terminal: TerminalReport): void;
  /** More reports to write, by the name of the option that gives the file, such as `html`. */
  formats?: Record<string, (report: R) => string>;
  /** A failure's detail names the other cases of its cause, so the block need not list them. */
  namesItsCases?: boolean;
}

export const EXIT_CODES = { holds: 0, broken: 1, unproven: 2 };

/** The files are removed, so that a bad path shows at once and no earlier pass outlives a run that breaks off. */
export function prepareFiles(command: Command, options: string[]): Map<string, string> {
  const files = new Map<string, string>();
  for (const option of options) {
    const file: unknown = command.getOptionValue(option);
    if (typeof file !== 'string') continue;
    const [twin] = [...files].find(([, other]) => resolve(other) === resolve(file)) ?? [];
    if (twin) {
      throw new InputError(`--${twin} and --${option} name the same file. Give each its own.`);
    }
    files.set(option, file);
  }
  for (const file of files.values()) writeReport(file);
  return files;
}

export async function runAndReport<R extends Report>(
  command: Command,
  verify: (options: RunOptions, terminal: TerminalReport) => Promise<R>,
  { overview, formats: ownFormats, namesItsCases }: Presentation<R> = {},
): Promise<void> {
  const { controlToken, only, strict, verbose, failOn } = command.opts<
    RunFlags & { failOn?: Rank }
  >();
  const formats: Record<string, (report: R) => string> = {
    json: (report) => `${JSON.stringify(report, null, 2)}\n`,
    junit: (report) => formatJunit(report, `pdpkit verify ${command.name()}`),
    ...ownFormats,
  };
  const files = prepareFiles(command, Object.keys(formats));
  const terminal = new TerminalReport(process.stdout, { strict, verbose, failOn });
  const soFar: CaseResult[] = [];
  const options: RunOptions = {
    controlToken,
    only,
    strict,
    onStart: (id, index, total) => terminal.progress(`${index + 1}/${total} ${id}`),
    onResult: (result) => {
      soFar.push(result);
      terminal.result(result);
    },
    repeatCommand: (id) => repeatCommand(command, id),
  };

  let report: R;
  try {
    report = await verify(options, terminal);
  } catch (error) {
    // What was found before the run broke off is still worth reading.
    terminal.failures(soFar);
    throw error;
  } finally {
    terminal.progress('');
  }

  overview?.(report, terminal);
  terminal.failures(report.cases, !namesItsCases);
  terminal.questions(report);
  if (!overview) terminal.tally(report);
  terminal.summary(report);
  for (const [option, format] of Object.entries(formats)) {
    const file = files.get(option);
    if (file !== undefined) writeReport(file, format(report));
  }
  process.exitCode = EXIT_CODES[conclusionOf(report)];
}
