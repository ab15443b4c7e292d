import type { Pdp } from '../../control/client.js';
import { InputError } from '../../errors/input-error.js';

/** Refuses an emulator whose verdicts would not be those of the policy that the kit gives it. */
export async function demandOwnVerdicts(pdp: Pdp): Promise<void> {
  const { upstream, enforces } = await pdp.status();
  const option = upstream ? 'upstream' : enforces.find((name) => name.startsWith('verify-'));
  if (option === undefined) return;
  throw new InputError(
    `The emulator at ${pdp.url} runs with --${option}, so the kit cannot set its verdicts. Use one without.`,
  );
}
