import type { Command } from 'commander';
import { InputError, within } from '#contracts/errors/input-error.js';
import { quote } from '#contracts/text/printable.js';

// These commands take every option from the environment. The others take only where the emulator
// is, so that a PDPKIT_JSON or PDPKIT_AAL meant for one command does not change another.
const SERVING = ['serve', 'exec'];
const SHARED = ['url', 'control-token', 'policy'];

export function variableFor(option: string): string {
  return `PDPKIT_${option.replaceAll('-', '_').toUpperCase()}`;
}

function readFlag(text: string): boolean {
  if (/^(?:1|true|yes|on)$/i.test(text)) return true;
  if (/^(?:0|false|no|off)$/i.test(text)) return false;
  throw new InputError(`expected true or false, got ${quote(text)}.`);
}

/**
 * Fills each option that was not given from `PDPKIT_<OPTION>`. Commander's own support for this
 * would take `PDPKIT_PRODUCTION=false` to mean true.
 */
export function readEnvironment(command: Command): void {
  for (const option of command.options) {
    const variable = variableFor(option.name());
    const text = process.env[variable];
    const key = option.attributeName();
    const applies = SERVING.includes(command.name()) || SHARED.includes(option.name());
    if (!applies || !text || command.getOptionValueSource(key) === 'cli') continue;
    const value = within(variable, () =>
      option.isBoolean() ? readFlag(text) : (option.parseArg?.(text, undefined) ?? text),
    );
    command.setOptionValueWithSource(key, value, 'env');
  }
}
