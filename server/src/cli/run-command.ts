// Reads the arguments, runs the command that they name, and turns its failure into a message.
import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { InputError, messageOf } from '#contracts/errors/input-error.js';
import { printable } from '#contracts/text/printable.js';
import { packageFile } from '#contracts/documents/package-files.js';
import type { CommandDefinition } from './flags/command-definition.js';
import { readEnvironment } from './flags/environment.js';

/** For each command's name, how to load it. */
export type Commands = Record<string, () => Promise<{ define: CommandDefinition }>>;

const RUN_A_COMMAND = ['exec', 'verify'];

async function parse(commands: Commands, args: string[]): Promise<void> {
  const [name = ''] = args;
  const dashes = RUN_A_COMMAND.includes(name) ? args.indexOf('--') : -1;
  const { version } = JSON.parse(readFileSync(packageFile('package.json'), 'utf8')) as {
    version: string;
  };
  const program = new Command('pdpkit')
    .description('A PDP on your machine, and tests that apps and clients fail closed.')
    .version(version)
    .exitOverride()
    .configureOutput({ outputError: (text) => fail(text.replace(/^error: /, '').trimEnd()) })
    .showHelpAfterError('Add --help to see the usage.')
    .hook('preAction', (_program, command) => readEnvironment(command));

  const chosen = Object.hasOwn(commands, name) ? commands[name] : undefined;
  for (const load of chosen ? [chosen] : Object.values(commands)) {
    (await load()).define(program, dashes < 0 ? [] : args.slice(dashes + 1));
  }
  await program.parseAsync(dashes < 0 ? args : args.slice(0, dashes), { from: 'user' });
}

function fail(message: string): void {
  process.stderr.write(`${message.split('\n').map(printable).join('\n')}\n`);
  process.exitCode = 2;
}

export function runCommand(commands: Commands): void {
  // A reader that has gone, as `head` does, is no reason to crash.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

  parse(commands, process.argv.slice(2)).catch((error: unknown) => {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
    else fail(error instanceof InputError ? error.message : `pdpkit failed: ${messageOf(error)}`);
  });
}
