// Runs a `verify` command: its emulator, its reports and its exit code.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Command } from 'commander';
import { InputError, messageOf } from '#contracts/errors/input-error.js';
import { quote } from '#contracts/text/printable.js';
import { formatJunit } from '#contracts/verify/reports/junit.js';
import type { RunOptions } from '#contracts/verify/runner/options.js';
import type { Report } from '#contracts/verify/reports/report.js';
import type { PdpOptions } from '../../settings/options.js';
import type { RunFlags } from './flags.js';
import { repeatCommand } from './repeat.js';
import { TerminalReport } from './terminal.js';

/** Lends `use` the emulator that `--url` names, or else a new one. */
export async function withEmulator<T>(
  command: Command,
  options: PdpOptions,
  use: (url: string) => Promise<T>,
): Promise<T> {
  const { url } = command.opts<RunFlags>();
  if (url !== undefined) return use(url);
  const { startEmulator } = await import('../../emulator/emulator.js');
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
