import type { ReactElement } from 'react';
import type { JournalItem } from '#contracts/schemas/control.js';
import { formatCount } from '../widgets/format.js';
import { Icon } from '../widgets/icon.js';
import { OUTCOME_ORDER, OUTCOMES } from '../widgets/outcome-badge.js';

/** How many of a batch's items came to each outcome. */
export function BatchOutcomes({ items }: { items: JournalItem[] }): ReactElement {
  const tallies = OUTCOME_ORDER.map((outcome) => ({
    outcome,
    count: items.filter((item) => item.outcome === outcome).length,
  })).filter(({ count }) => count > 0);
  if (tallies.length === 0) return <span className="hint">None</span>;
  return (
    <span
      className="tallies"
      title={tallies.map(({ outcome, count }) => `${count} ${outcome}`).join(', ')}
    >
      {tallies.map(({ outcome, count }) => (
        <span key={outcome} className={`badge ${outcome}`}>
          <Icon name={OUTCOMES[outcome].icon} />
          {formatCount(count)}
          <span className="unseen"> {outcome} </span>
        </span>
      ))}
    </span>
  );
}
