import { memo, type ReactElement } from 'react';
import type { JournalEntry } from '#contracts/schemas/control.js';
import { printable } from '#contracts/text/printable.js';
import { FaultBadge } from '../widgets/fault-badge.js';
import { counted, formatDuration, formatTime } from '../widgets/format.js';
import { Icon } from '../widgets/icon.js';
import { OutcomeBadge } from '../widgets/outcome-badge.js';
import { BatchOutcomes } from './batch-outcomes.js';

interface Props {
  entry: JournalEntry;
  hasOwnWarning: boolean;
  isOpen: boolean;
  isTabStop: boolean;
  onOpen(entry: JournalEntry): void;
  onFocus(id: number): void;
}

/** Enough for any column; the details have the rest. */
const LONGEST_CELL = 200;

export function rowButtonId(id: number): string {
  return `request-${id}`;
}

/** The different names that the request's items have in one field. */
function namesIn({ items }: JournalEntry, field: 'subject' | 'permission' | 'resource'): string {
  const names = new Set(items.flatMap(({ query }) => query[field] ?? []));
  return printable([...names].join(', ').slice(0, LONGEST_CELL));
}

function routeOf({ request: { method, path } }: JournalEntry): string {
  const short = path.replace(/^(\/s\/\w+)?(\/api\/iam\/v1\/)?/, '');
  return printable(`${method} ${short}`.slice(0, LONGEST_CELL));
}

function Verdict({ entry: { batch, items, outcome } }: { entry: JournalEntry }): ReactElement {
  if (batch && items.length > 1) return <BatchOutcomes items={items} />;
  const listed = items[0]?.listed;
  if (listed !== undefined) return <span className="hint">{counted(listed, 'result')}</span>;
  return outcome ? <OutcomeBadge outcome={outcome} /> : <span className="hint">None</span>;
}

function Answer({ entry }: { entry: JournalEntry }): ReactElement {
  const { fault, status, clientLeft } = entry;
  if (fault) return <FaultBadge name={fault} />;
  if (clientLeft) return <span className="failed">client left</span>;
  if (status === null) return <span>…</span>;
  return <span className={status >= 400 ? 'failed' : undefined}>{status}</span>;
}

export const RequestRow = memo(function RequestRow(props: Props): ReactElement {
  const { entry, hasOwnWarning, isOpen, isTabStop, onOpen, onFocus } = props;
  const { id, dialect, durationMs, warnings } = entry;
  const [subject, resource] = [namesIn(entry, 'subject'), namesIn(entry, 'resource')];
  const asked = namesIn(entry, 'permission') || routeOf(entry);
  return (
    <tr aria-current={isOpen || undefined} onClick={() => onOpen(entry)}>
      <td className="time">{formatTime(entry.time)}</td>
      <td className="dialect">{dialect}</td>
      <td className="verdict">
        <Verdict entry={entry} />
      </td>
      <td className="subject" title={subject}>
        {subject}
      </td>
      <td className="permission">
        <button
          type="button"
          id={rowButtonId(id)}
          tabIndex={isTabStop ? 0 : -1}
          aria-expanded={isOpen}
          onFocus={() => onFocus(id)}
        >
          <span title={asked}>{asked}</span>
          {hasOwnWarning && (
            <span className="warned" title={warnings.map(({ message }) => message).join('\n')}>
              <Icon name="warning" />
              <span className="unseen">{counted(warnings.length, 'warning')}</span>
            </span>
          )}
        </button>
      </td>
      <td className="resource" title={resource}>
        {resource}
      </td>
      <td className="answer">
        <Answer entry={entry} />
      </td>
      <td className="duration">
        {durationMs === null ? <em>pending</em> : formatDuration(durationMs)}
      </td>
    </tr>
  );
});
