import { InputError } from '../../errors/input-error.js';
import { DEFAULT_DIALECT, DIALECTS } from '../../schemas/dialects.js';
import { quote } from '../../text/printable.js';
import { suggest } from '../../validation/nearest-name.js';

/** The dialects in which the kit knows what a client has to send, and what a server has to answer. */
export const KIT_DIALECTS = ['laravel', 'authzen'] as const;
export type KitDialect = (typeof KIT_DIALECTS)[number];

export function readKitDialect(
  verifier: 'client' | 'server',
  name: string = DEFAULT_DIALECT,
): KitDialect {
  const supported = KIT_DIALECTS.find((dialect) => dialect === name);
  if (supported) return supported;
  if (!DIALECTS.some((dialect) => dialect === name)) {
    throw new InputError(`There is no dialect ${quote(name)}.${suggest(name, KIT_DIALECTS)}`);
  }
  throw new InputError(
    `"verify ${verifier}" does not support the ${name} dialect, only ${KIT_DIALECTS.join(' and ')}. ` +
      `To test an app that uses it, run "pdpkit verify app" with "dialect: ${name}" in the suite.`,
  );
}
