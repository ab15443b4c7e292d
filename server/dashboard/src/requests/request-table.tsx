import { type ReactElement, useState } from 'react';
import type { JournalEntry } from '#contracts/schemas/control.js';
import { moveWithArrows } from '../widgets/arrow-keys.js';
import { Contained } from '../widgets/contained.js';
import { RequestRow } from './request-row.js';

interface Props {
  entries: JournalEntry[];
  /** The warnings that are shown once, above the table. */
  repeated: Map<string, number>;
  openId: number | undefined;
  onOpen(entry: JournalEntry): void;
  /** The keyboard's focus has come to a row. */
  onKeyboard(): void;
}

const UNREADABLE_ROW = (
  <tr>
    <td className="unreadable hint" colSpan={5}>
      This request cannot be shown.
    </td>
  </tr>
);

export function RequestTable(props: Props): ReactElement {
  const { entries, repeated, openId, onOpen, onKeyboard } = props;
  const [focusedId, setFocusedId] = useState<number>();
  const stopId = entries.some(({ id }) => id === focusedId) ? focusedId : entries[0]?.id;
  return (
    <table className="request-table" aria-label="Requests">
      <thead>
        <tr>
          <th className="time">Time</th>
          <th className="dialect">Dialect</th>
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
          <Contained key={entry.id} retryOn={entry} fallback={UNREADABLE_ROW}>
            <RequestRow
              entry={entry}
              hasOwnWarning={entry.warnings.some(({ message }) => !repeated.has(message))}
              isOpen={entry.id === openId}
              isTabStop={entry.id === stopId}
              onOpen={onOpen}
              onFocus={setFocusedId}
            />
          </Contained>
        ))}
      </tbody>
    </table>
  );
}
