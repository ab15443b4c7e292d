import type { Pdp } from '../../control/client.js';
import { InputError } from '../../errors/input-error.js';
import { DEFAULT_DIALECT } from '../../schemas/dialects.js';

/** Refuses an emulator whose verdicts would not be those of the policy that the kit gives it. */
export async function demandOwnVerdicts(pdp: Pdp, dialect = DEFAULT_DIALECT): Promise<void> {
  const status = await pdp.status();
  const { upstream, enforces } = status;
  // An emulator from before dialects names none, and would list Laravel's faults for any.
  if (dialect !== DEFAULT_DIALECT && status.dialect === undefined) {
    throw new InputError(
      `The emulator at ${pdp.url} is too old to speak ${dialect}. Use a newer one.`,
    );
  }
  const option = upstream ? 'upstream' : enforces.find((name) => name.startsWith('verify-'));
  if (option === undefined) return;
  throw new InputError(
    `The emulator at ${pdp.url} runs with --${option}, so the kit cannot set its verdicts. Use one without.`,
  );
}
