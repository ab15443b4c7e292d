// The flags of the two commands that test an app.
import type { Command } from 'commander';
import { type DialectName, DIALECTS } from '#contracts/schemas/dialects.js';
import { addTlsOption, duration, wholeNumber } from './flags.js';

export interface AppFlags {
  dialect?: DialectName;
  port?: number;
  timeout?: number;
  startTimeout?: number;
}

export function addAppOptions(command: Command): Command {
  return addTlsOption(command)
    .option('--dialect <name>', `the app's PDP: ${DIALECTS.join(', ')} (default: laravel)`)
    .option(
      '--timeout <duration>',
      'how long the app may take to answer (default: 13s)',
      duration('--timeout'),
    )
    .option(
      '--start-timeout <duration>',
      'how long the app may take to listen and get ready (default: 20s)',
      duration('--start-timeout'),
    )
    .option(
      '--port <n>',
      "the emulator's port (default: 4010 for a running app, else a free one)",
      wholeNumber('--port', 0, 65_535),
    );
}
