import type { ReactElement } from 'react';
import type { JournalQuery } from '#contracts/schemas/control.js';

interface Props {
  query: JournalQuery | null;
  onTry: ((query: JournalQuery) => void) | undefined;
}

/** Nothing, for a query that the playground could not ask. */
export function TryButton({ query, onTry }: Props): ReactElement | null {
  if (!onTry || !query?.subject || !query.permission) return null;
  return (
    <button type="button" onClick={() => onTry(query)}>
      Open in the playground
    </button>
  );
}
