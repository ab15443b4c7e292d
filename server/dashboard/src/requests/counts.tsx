import type { ReactElement } from 'react';
import type { Reading } from '../live/connection.js';
import { formatCount, formatShare } from '../widgets/format.js';
import { Icon, type IconName } from '../widgets/icon.js';
import { OUTCOMES } from '../widgets/outcome-badge.js';
import type { Kind } from './filter.js';

interface Props {
  reading: Reading;
  kind: Kind;
  onKind(kind: Kind): void;
}

interface Tile {
  kind: Kind;
  label: string;
  icon: IconName;
  count: number;
  note?: string;
}

function sum(counts: Record<string, number>): number {
  return Object.values(counts).reduce((total, count) => total + count, 0);
}

function tilesOf({ stats, requestsPerSecond }: Reading): Tile[] {
  const { requests, outcomes, faults, warnings } = stats;
  const shareOf = (count: number): string | undefined =>
    count ? formatShare(Math.round((count / requests) * 1000) / 1000) : undefined;
  const verdicts = (['granted', 'step-up', 'denied'] as const).map((kind) => ({
    kind,
    ...OUTCOMES[kind],
    count: outcomes[kind],
    note: shareOf(outcomes[kind]),
  }));
  const rate = requestsPerSecond >= 0.5 ? `${formatCount(requestsPerSecond)}/s` : undefined;
  const faulted = sum(faults);
  return [
    { kind: 'all', label: 'All', icon: 'pulse', count: requests, note: rate },
    ...verdicts,
    { kind: 'faulted', label: 'Faulted', icon: 'bolt', count: faulted, note: shareOf(faulted) },
    { kind: 'warned', label: 'Warnings', icon: 'warning', count: sum(warnings) },
  ];
}

/** The counts since the run began. Each is also a filter for the list. */
export function Counts({ reading, kind: chosen, onKind }: Props): ReactElement {
  return (
    <div className="counts" role="group" aria-label="Counts, and the kind of request to list">
      {tilesOf(reading).map(({ kind, label, icon, count, note }) => (
        <button
          key={kind}
          type="button"
          className={`count ${kind}`}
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
