import { announce } from '../output/banner.js';
import { Log } from '../output/log.js';
import type { CommandDefinition } from '../flags/command-definition.js';
import { addServeOptions, type ServeFlags, startFromFlags } from './serve-options.js';

export const define: CommandDefinition = (program) => {
  addServeOptions(program.command('serve').description('run the emulator'), '4010').action(serve);
};

async function serve(policy: string | undefined, flags: ServeFlags): Promise<void> {
  const log = new Log(process.stdout, flags);
  const emulator = await startFromFlags(policy, { port: 4010, ...flags }, log);
  for (const signal of ['SIGINT', 'SIGTERM']) {
    // An explicit exit, since output that nobody reads would keep the process alive.
    process.on(signal, () => void emulator.close().finally(() => process.exit(0)));
  }
  announce(emulator, log, { showToken: flags.controlToken === undefined, showCurl: true });
}
