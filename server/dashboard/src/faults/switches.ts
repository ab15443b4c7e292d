// The switches have no state of their own. Each is a reading of the emulator's rules, so rules set
// by a flag, a file or a test show too, and moving one switch leaves all other rules alone.
import type { Scenarios } from '#contracts/schemas/control.js';
import type { FaultRule } from '#contracts/schemas/faults.js';

type Scenario = Scenarios['scenarios'][number];

/** In the order of precedence that the command line gives them. */
const SWITCHES = ['fault', 'latency', 'errorRate', 'scenario'] as const;
export type SwitchName = (typeof SWITCHES)[number];

export const ERROR_FAULT = 'status-503';

export interface Switches {
  scenario: Scenario | undefined;
  fault: string | undefined;
  latency: FaultRule['latency'];
  errorRate: number | undefined;
  /** For each rule, the switch that stands for it, if any. */
  owners: (SwitchName | undefined)[];
}

function hasOnly(rule: FaultRule, ...keys: (keyof FaultRule)[]): boolean {
  return Object.keys(rule).length === keys.length && keys.every((key) => key in rule);
}

export function readSwitches(rules: FaultRule[], scenarios: Scenario[]): Switches {
  const owners: Switches['owners'] = rules.map(() => undefined);
  const texts = rules.map((rule) => JSON.stringify(rule));

  const scenario = scenarios.find(({ faults }) => {
    const wanted = faults.map((rule) => JSON.stringify(rule));
    const start = texts.findIndex((_, at) => wanted.every((text, n) => texts[at + n] === text));
    if (start >= 0) owners.fill('scenario', start, start + wanted.length);
    return start >= 0;
  });

  function claim(name: SwitchName, fits: (rule: FaultRule) => boolean): FaultRule | undefined {
    const index = rules.findIndex((rule, at) => !owners[at] && fits(rule));
    if (index >= 0) owners[index] = name;
    return rules[index];
  }
  const isErrorRate = (rule: FaultRule): boolean =>
    hasOnly(rule, 'probability', 'fault') && rule.fault === ERROR_FAULT;

  return {
    scenario,
    fault: claim('fault', (rule) => hasOnly(rule, 'fault'))?.fault,
    latency: claim('latency', (rule) => hasOnly(rule, 'latency'))?.latency,
    errorRate: claim('errorRate', isErrorRate)?.probability,
    owners,
  };
}

/** The rules with those of one switch replaced. No `replacement` turns it off. */
export function moveSwitch(
  rules: FaultRule[],
  scenarios: Scenario[],
  name: SwitchName,
  replacement: FaultRule[],
): FaultRule[] {
  const { owners } = readSwitches(rules, scenarios);
  const earlier = SWITCHES.slice(0, SWITCHES.indexOf(name));
  const place = owners.includes(name)
    ? owners.indexOf(name)
    : owners.findLastIndex((owner) => owner && earlier.includes(owner)) + 1;
  return rules.filter((_, at) => owners[at] !== name).toSpliced(place, 0, ...replacement);
}
