import { memo, type ReactElement, useState } from 'react';
import type { JournalEntry } from '#contracts/schemas/control.js';
import { printable } from '#contracts/text/printable.js';
import { moveWithArrows } from '../widgets/arrow-keys.js';
import { counted, formatDuration, formatTime } from '../widgets/format.js';
import { Icon } from '../widgets/icon.js';
import { OutcomeBadge } from '../widgets/outcome-badge.js';

interface Props {
  entries: JournalEntry[];
  openId: number | undefined;
  onOpen(entry: JournalEntry): void;
  /** The keyboard's focus has come to a row. */
  onKeyboard(): void;
}

export function rowButtonId(id: number): string {
  return `request-${id}`;
}

export function RequestTable({ entries, openId, onOpen, onKeyboard }: Props): ReactElement {
  const [focusedId, setFocusedId] = useState<number>();
  const stopId = entries.some(({ id }) => id === focusedId) ? focusedId : entries[0]?.id;
  return (
    <table className="request-table" aria-label="Requests">
      <thead>
        <tr>
          <th className="time">Time</th>
          <th className="verdict">Verdict</th>
          <th className="subject">Subject</th>
          <th className="permission">Permission</th>
          <th className="resource">Resource</th>
          <th className="answer">Answer</th>
          <th className="duration">Latency</th>
        </tr>
      </thead>
      <tbody
        onKeyDown={moveWithArrows}
        onFocus={({ target }) => target.matches(':focus-visible') && onKeyboard()}
      >
        {entries.map((entry) => (
          <Row
            key={entry.id}
            entry={entry}
            isOpen={entry.id === openId}
            isTabStop={entry.id === stopId}
            onOpen={onOpen}
            onFocus={setFocusedId}
          />
        ))}
      </tbody>
    </table>
  );
}

interface RowProps {
  entry: JournalEntry;
  isOpen: boolean;
  isTabStop: boolean;
  onOpen(entry: JournalEntry): void;
  onFocus(id: number): void;
}

/** Enough for any column; the details have the rest. */
function cellText(text: string | null | undefined): string {
  return printable(text?.slice(0, 200) ?? '');
}

const Row = memo(function Row(props: RowProps): ReactElement {
  const { entry, isOpen, isTabStop, onOpen, onFocus } = props;
  const { id, query, request, outcome, status, fault, durationMs, warnings } = entry;
  const route = `${request.method} ${request.path.replace(/^(\/s\/\w+)?(\/api\/iam\/v1\/)?/, '')}`;
  const asked = cellText(query?.permission ?? route);
  return (
    <tr aria-current={isOpen || undefined} onClick={() => onOpen(entry)}>
      <td className="time">{formatTime(entry.time)}</td>
      <td className="verdict">
        {outcome ? <OutcomeBadge outcome={outcome} /> : <span className="hint">None</span>}
      </td>
      <td className="subject">{cellText(query?.subject)}</td>
      <td className="permission">
        <button
          type="button"
          id={rowButtonId(id)}
          tabIndex={isTabStop ? 0 : -1}
          aria-expanded={isOpen}
          onFocus={() => onFocus(id)}
        >
          <span>{asked}</span>
          {warnings.length > 0 && (
            <span className="warned" title={warnings.map(({ message }) => message).join('\n')}>
              <Icon name="warning" />
              <span className="unseen">{counted(warnings.length, 'warning')}</span>
            </span>
          )}
        </button>
      </td>
      <td className="resource">{cellText(query?.resource)}</td>
      <td className="answer">
        {fault ? (
          <span className="badge faulted" title={fault}>
            <Icon name="bolt" />
            <span>{fault}</span>
          </span>
        ) : (
          <span className={status && status >= 400 ? 'failed' : undefined}>
            {status ?? (entry.clientLeft ? 'client left' : '')}
          </span>
        )}
      </td>
      <td className="duration">
        {durationMs === null ? <em>pending</em> : formatDuration(durationMs)}
      </td>
    </tr>
  );
});
