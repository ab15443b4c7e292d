import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { InputError, messageOf } from '#contracts/errors/input-error.js';
import { printable } from '#contracts/text/printable.js';
import { packageFile } from '#contracts/documents/package-files.js';
import type { CommandDefinition } from './flags/command-definition.js';
import { readEnvironment } from './flags/environment.js';

// Only the command that runs is loaded, since every CI job pays for start-up time.
const COMMANDS = new Map<string, () => Promise<{ define: CommandDefinition }>>([
  ['init', () => import('./commands/init.js')],
  ['serve', () => import('./commands/serve.js')],
  ['exec', () => import('./commands/exec.js')],
  ['check', () => import('./commands/check.js')],
  ['test', () => import('./commands/test.js')],
  ['faults', () => import('./commands/faults.js')],
  ['token', () => import('./commands/token.js')],
  ['verify', () => import('./commands/verify.js')],
]);
const RUN_A_COMMAND = ['exec', 'verify'];

async function main(args: string[]): Promise<void> {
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

  const chosen = COMMANDS.get(name);
  for (const load of chosen ? [chosen] : COMMANDS.values()) {
    (await load()).define(program, dashes < 0 ? [] : args.slice(dashes + 1));
  }
  await program.parseAsync(dashes < 0 ? args : args.slice(0, dashes), { from: 'user' });
}

function fail(message: string): void {
  process.stderr.write(`${message.split('\n').map(printable).join('\n')}\n`);
  process.exitCode = 2;
}

// A reader that has gone, as `head` does, is no reason to crash.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});

main(process.argv.slice(2)).catch((error: unknown) => {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else fail(error instanceof InputError ? error.message : `pdpkit failed: ${messageOf(error)}`);
});
