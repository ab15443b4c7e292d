import type { ReactElement } from 'react';
import type { Stats } from '#contracts/schemas/control.js';
import type { EmulatorState } from '../live/connection.js';
import { formatCount, formatShare } from '../widgets/format.js';
import { Icon, type IconName } from '../widgets/icon.js';
import { OUTCOME_ORDER, OUTCOMES } from '../widgets/outcome-badge.js';
import type { Kind } from './filter.js';

interface Props {
  emulator: EmulatorState;
  kind: Kind;
  onKind(kind: Kind): void;
}

interface Tile {
  kind: Kind;
  label: string;
  icon: IconName;
  count: number;
  note?: string;
  meaning?: string;
}

function sum(counts: Record<string, number>): number {
  return Object.values(counts).reduce((total, count) => total + count, 0);
}

/** The commonest status, such as "80 × 429". */
function commonestRefusal({ refusals }: Stats): string | undefined {
  const [commonest] = Object.entries(refusals).sort(([, a], [, b]) => b - a);
  return commonest && `${formatCount(commonest[1])} × ${commonest[0]}`;
}

function shareOf(count: number, whole: number): string | undefined {
  return count ? formatShare(Math.round((count / whole) * 1000) / 1000) : undefined;
}

function tilesOf({ stats, requestsPerSecond }: EmulatorState): Tile[] {
  const { requests, outcomes, refused, refusals, abandoned, faults, warnings } = stats;
  // A batch has many verdicts, and a refused request may have none.
  const asked = Math.max(requests, sum(outcomes));
  const verdicts = OUTCOME_ORDER.map((kind) => ({
    kind,
    ...OUTCOMES[kind],
    ...(kind === 'denied' && { label: 'Policy denied' }),
    count: outcomes[kind],
    note: shareOf(outcomes[kind], asked),
    meaning: 'Real verdicts, whether or not the client got them. Each item of a batch counts.',
  }));
  const rate = requestsPerSecond >= 0.5 ? `${formatCount(requestsPerSecond)}/s` : undefined;
  const faulted = sum(faults);
  const byStatus = Object.entries(refusals).map(
    ([status, count]) => `\n${status}: ${formatCount(count)}`,
  );
  return [
    { kind: 'all', label: 'All', icon: 'pulse', count: requests, note: rate },
    ...verdicts,
    {
      kind: 'refused',
      label: 'HTTP errors',
      icon: 'ban',
      count: refused,
      note: commonestRefusal(stats),
      meaning: `Answered with a status of 400 or more.${byStatus.join('')}`,
    },
    {
      kind: 'abandoned',
      label: 'Client left',
      icon: 'clock',
      count: abandoned,
      note: shareOf(abandoned, requests),
      meaning: 'The client left before the answer was complete, as on a timeout.',
    },
    {
      kind: 'faulted',
      label: 'Faults sent',
      icon: 'bolt',
      count: faulted,
      note: shareOf(faulted, requests),
      meaning: 'A fault rule broke or changed the answer.',
    },
    { kind: 'warned', label: 'Warnings', icon: 'warning', count: sum(warnings) },
  ];
}

/** The counts since the run began. Each is also a filter for the list. */
export function Counts({ emulator, kind: chosen, onKind }: Props): ReactElement {
  return (
    <div className="counts" role="group" aria-label="Counts, and the kind of request to list">
      {tilesOf(emulator).map(({ kind, label, icon, count, note, meaning }) => (
        <button
          key={kind}
          type="button"
          className={`count ${kind}${count > 0 ? ' some' : ''}`}
          title={meaning}
          aria-pressed={kind === chosen}
          onClick={() => onKind(kind === chosen ? 'all' : kind)}
        >
          <span className="count-label">
            <Icon name={icon} />
            {label}
          </span>{' '}
          <strong>{formatCount(count)}</strong> <span className="hint">{note}</span>
        </button>
      ))}
    </div>
  );
}
