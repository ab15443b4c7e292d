import { randomInt } from 'node:crypto';
import { InputError, within } from '#contracts/errors/input-error.js';
import type { ActiveFaults } from '#contracts/schemas/control.js';
import type { FaultRule } from '#contracts/schemas/faults.js';
import type { Policy } from '#contracts/schemas/policy.js';
import { quote } from '#contracts/text/printable.js';
import { copiedDocument } from '#contracts/documents/document.js';
import type { OptionNamer, PdpOptions } from '../settings/options.js';
import { faultNamed } from '../faults/catalogue/index.js';
import { parseLatency } from '../faults/latency.js';
import { loadScenario, openScenario } from '../faults/scenarios.js';

/** Reads `0.1` or `10%`. */
function parseShare(share: number | string): number {
  const [, digits, percent] = /^(\d+(?:\.\d+)?|\.\d+)(%?)$/.exec(String(share)) ?? [];
  const value = typeof share === 'number' ? share : Number(digits) / (percent ? 100 : 1);
  if (value >= 0 && value <= 1) return value;
  throw new InputError(`expected a share from 0 to 1, such as 0.1 or 10%, got ${quote(share)}.`);
}

/**
 * Checks the options about faults, and gives the rules that an emulator starts with for a policy:
 * the options' own, then the scenario's, then the policy's.
 */
export function startingFaults(
  options: PdpOptions,
  name: OptionNamer,
): (policy: Policy) => ActiveFaults {
  const { fault, errorRate, latency, faults, scenario: scenarioName } = options;
  const rules: FaultRule[] = [];
  if (fault !== undefined)
    rules.push({ fault: within(name('fault'), () => faultNamed(fault).name) });
  if (latency !== undefined) {
    within(name('latency'), () => parseLatency(latency));
    rules.push({ latency });
  }
  if (errorRate !== undefined) {
    const probability = within(name('errorRate'), () => parseShare(errorRate));
    rules.push({ probability, fault: 'status-503' });
  }
  if (faults) rules.push(...(loadScenario(copiedDocument({ faults })).faults ?? []));
  const scenario = scenarioName === undefined ? undefined : openScenario(scenarioName);
  const randomSeed = randomInt(1, 1_000_000_000);

  return (policy) => ({
    seed: options.seed ?? scenario?.seed ?? policy.seed ?? randomSeed,
    faults: [...rules, ...(scenario?.faults ?? []), ...(policy.faults ?? [])],
  });
}
