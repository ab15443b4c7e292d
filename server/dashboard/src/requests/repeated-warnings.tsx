// A warning that many requests share is about the client, and not about any one permission.
import type { ReactElement } from 'react';
import type { JournalEntry } from '#contracts/schemas/control.js';
import { printable } from '#contracts/text/printable.js';
import { counted } from '../widgets/format.js';
import { Icon } from '../widgets/icon.js';

const MOST_SHOWN = 3;

/** The commonest messages that are on requests for more than one permission, with their counts. */
export function repeatedWarnings(entries: JournalEntry[]): Map<string, number> {
  const permissions = new Map<string, unknown[]>();
  for (const { warnings, query } of entries) {
    for (const { message } of warnings) {
      const list = permissions.get(message) ?? [];
      list.push(query?.permission);
      permissions.set(message, list);
    }
  }
  const repeated = [...permissions]
    .filter(([, list]) => new Set(list).size > 1)
    .map(([message, { length }]): [string, number] => [message, length]);
  return new Map(repeated.sort((a, b) => b[1] - a[1]).slice(0, MOST_SHOWN));
}

export function RepeatedWarnings({ counts }: { counts: Map<string, number> }): ReactElement | null {
  if (counts.size === 0) return null;
  return (
    <ul className="repeated-warnings warned" aria-label="Repeated warnings">
      {[...counts].map(([message, count]) => (
        <li key={message}>
          <Icon name="warning" />
          <span>
            <strong>{counted(count, 'request')}:</strong> {printable(message)}
          </span>
        </li>
      ))}
    </ul>
  );
}
