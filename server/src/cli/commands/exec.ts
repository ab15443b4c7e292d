import { InputError } from '#contracts/errors/input-error.js';
import { runInForeground } from '#contracts/processes/foreground.js';
import { trustingEnvironment } from '#contracts/processes/trust.js';
import { baseUrlOf } from '#contracts/schemas/dialects.js';
import { announce } from '../output/banner.js';
import { Log } from '../output/log.js';
import type { CommandDefinition } from '../flags/command-definition.js';
import { addServeOptions, type ServeFlags, startFromFlags } from './serve-options.js';

export const define: CommandDefinition = (program, command) => {
  const definition = program
    .command('exec')
    .description('serve on a free port while a command runs, and exit with its code')
    .usage('[policy] [options] -- <command...>')
    .allowExcessArguments(command.length === 0);
  addServeOptions(definition, '0').action((policy: string | undefined, flags: ServeFlags) =>
    exec(policy, flags, command),
  );
};

async function exec(
  policy: string | undefined,
  flags: ServeFlags,
  command: string[],
): Promise<void> {
  if (command.length === 0) {
    throw new InputError('There is no command to run. Put it after "--": pdpkit exec -- npm test');
  }
  // Text goes to standard error, which leaves standard output to the command.
  const log = new Log(flags.json ? process.stdout : process.stderr, flags);
  const emulator = await startFromFlags(policy, flags, log);
  const { url, settings, sandboxes, certificate } = emulator;
  try {
    announce(emulator, log, { showToken: flags.controlToken === undefined, showCurl: false });
    const env = {
      ...process.env,
      ...(await trustingEnvironment(certificate)),
      PDP_URL: baseUrlOf(url, settings.dialect),
      PDP_CONTROL_URL: url,
      PDPKIT_CONTROL_TOKEN: settings.controlToken,
    };
    process.exitCode = await runInForeground(command, env);
  } finally {
    await emulator.close();
  }
  summarize(log, sandboxes.root.start.faults.seed);
}

function summarize(log: Log, seed: number): void {
  const { requests, outcomes, faults, warnings } = log.tally;
  const list = (counts: Record<string, number>): string =>
    Object.entries(counts)
      .map(([name, count]) => `${count} ${name}`)
      .join(', ') || 'none';
  log.print('summary', { requests, outcomes, faults, warnings, seed }, () => [
    `pdpkit served ${requests} ${requests === 1 ? 'request' : 'requests'}`,
    `  verdicts  ${list(outcomes)}`,
    `  faults    ${list(faults)}`,
    `  warnings  ${list(warnings)}`,
    `  seed      ${seed} (repeat this run with --seed ${seed})`,
  ]);
}
