import type { Duration } from '#contracts/schemas/building-blocks.js';
import type { FaultRule, Latency } from '#contracts/schemas/faults.js';
import { clip, printable } from '#contracts/text/printable.js';
import type { EmulatorState } from '../live/connection.js';
import { counted, formatShare } from '../widgets/format.js';
import { readSwitches } from './switches.js';

function durationText(duration: Duration): string {
  return typeof duration === 'number' ? `${duration}ms` : duration;
}

/** As `--latency` takes it. */
export function latencyText(latency: Latency): string {
  if (typeof latency !== 'object') return durationText(latency);
  const { min, max } = latency;
  if (min !== undefined && max !== undefined) return `${durationText(min)}..${durationText(max)}`;
  return Object.entries(latency)
    .map(([key, duration]) => `${key}=${durationText(duration)}`)
    .join(',');
}

export function describeRule(rule: FaultRule): string {
  const { fault, latency, probability, match = {}, after, times, during = {} } = rule;
  const effects = [fault, latency !== undefined && `latency ${latencyText(latency)}`];
  const words = [
    effects.filter(Boolean).join(' and '),
    probability !== undefined && `on ${formatShare(probability)}`,
    ...Object.entries(match).map(
      ([field, wanted]) =>
        `for ${field} ${typeof wanted === 'string' ? wanted : clip(JSON.stringify(wanted))}`,
    ),
    after !== undefined && `after ${counted(after, 'request')}`,
    times !== undefined && `at most ${counted(times, 'time')}`,
    ...Object.entries(during).map(([edge, duration]) => `${edge} ${durationText(duration)}`),
  ];
  return printable(words.filter(Boolean).join(' '));
}

/** A phrase for each thing that makes the emulator answer otherwise than its policy says. */
export function describeFaults({ status, scenarios }: EmulatorState): string[] {
  const rules = status.faults.faults;
  const { scenario, owners } = readSwitches(rules, scenarios);
  const { permissions } = status.stepUp;
  return [
    ...(scenario ? [`scenario ${scenario.name}`] : []),
    ...rules.filter((_, at) => owners[at] !== 'scenario').map(describeRule),
    ...(permissions.length > 0 ? [printable(`step-up forced for ${permissions.join(', ')}`)] : []),
  ];
}
