import { InputError } from '#contracts/errors/input-error.js';
import { type ProcessGroup, startProcessGroup } from '#contracts/processes/process-group.js';
import { API_BASE } from '#contracts/schemas/laravel.js';
import { announce } from '../output/banner.js';
import { Log } from '../output/log.js';
import type { CommandDefinition } from '../flags/command-definition.js';
import { addServeOptions, type ServeFlags, startFromFlags } from './serve-options.js';

const STOPPING = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;
/** How long a command may take to end after it was told to. */
const PATIENCE_MS = 10_000;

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

/** The command has its own process group, so not even a terminal's Ctrl-C reaches it directly. */
function passSignalsOn(starting: Promise<ProcessGroup>): void {
  const withGroup = (act: (group: ProcessGroup) => void): void => void starting.then(act, () => {});
  for (const signal of ['SIGWINCH', 'SIGUSR2'] as const) {
    process.on(signal, () => withGroup((group) => group.signal(signal)));
  }
  for (const signal of STOPPING) {
    process.on(signal, () =>
      withGroup((group) => {
        group.signal(signal);
        setTimeout(() => group.signal('SIGKILL'), PATIENCE_MS).unref();
      }),
    );
  }
}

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
  const { url, settings, sandboxes } = emulator;
  try {
    announce(emulator, log, { showToken: flags.controlToken === undefined, showCurl: false });
    const env = {
      ...process.env,
      PDP_URL: url + API_BASE,
      PDP_CONTROL_URL: url,
      PDPKIT_CONTROL_TOKEN: settings.controlToken,
    };
    const starting = startProcessGroup(command, { stdio: 'inherit', env });
    passSignalsOn(starting);
    const group = await starting;
    process.exitCode = await group.exited;
    await group.stop();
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
