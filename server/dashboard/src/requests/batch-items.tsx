import { type ReactElement, useState } from 'react';
import type { JournalItem, JournalQuery } from '#contracts/schemas/control.js';
import { clip, printable } from '#contracts/text/printable.js';
import { Explanation } from '../widgets/explanation.js';
import { FaultBadge } from '../widgets/fault-badge.js';
import { formatCount } from '../widgets/format.js';
import { OutcomeBadge } from '../widgets/outcome-badge.js';
import { factsOfItem, Facts } from './query-facts.js';
import { TryButton } from './try-button.js';

const PAGE_ITEMS = 50;

interface Props {
  items: JournalItem[];
  /** Absent if the journal could not keep the whole request. */
  onTry: ((query: JournalQuery) => void) | undefined;
}

function Item({ item, onTry }: { item: JournalItem; onTry: Props['onTry'] }): ReactElement {
  const { query, outcome, explanation, fault } = item;
  const names = [query.subject, query.permission ?? query.relation, query.resource];
  return (
    <li>
      <div className="item-head">
        {outcome ? <OutcomeBadge outcome={outcome} /> : <span className="hint">No verdict</span>}
        {fault && <FaultBadge name={fault} />}
      </div>
      <details>
        <summary>
          {printable(clip(names.filter(Boolean).join(' · '), 300)) || 'Not a query'}
        </summary>
        <Facts facts={factsOfItem(item)} />
        <TryButton query={query} onTry={onTry} />
      </details>
      <Explanation lines={explanation} warnings={[]} />
    </li>
  );
}

export function BatchItems({ items, onTry }: Props): ReactElement {
  const [shown, setShown] = useState(PAGE_ITEMS);
  return (
    <>
      <ol className="items" aria-label="Items of the batch">
        {items.slice(0, shown).map((item, place) => (
          <Item key={place} item={item} onTry={onTry} />
        ))}
      </ol>
      {items.length > shown && (
        <button
          type="button"
          className="quiet more"
          onClick={() => setShown(shown + 4 * PAGE_ITEMS)}
        >
          Show more items ({formatCount(items.length - shown)} left)
        </button>
      )}
    </>
  );
}
