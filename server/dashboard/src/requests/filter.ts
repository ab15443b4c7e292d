import type { JournalEntry } from '#contracts/schemas/control.js';
import type { Outcome } from '#contracts/schemas/faults.js';

export type Kind = 'all' | Outcome | 'faulted' | 'warned';

function isOfKind(entry: JournalEntry, kind: Kind): boolean {
  if (kind === 'faulted') return entry.fault !== null;
  if (kind === 'warned') return entry.warnings.length > 0;
  return kind === 'all' || entry.outcome === kind;
}

function textOf({ query, request, outcome, status, fault, warnings }: JournalEntry): string {
  const names = [query?.subject, query?.permission, query?.resource, query?.organization];
  const kinds = warnings.map(({ kind }) => kind);
  const route = query?.permission ? [] : [request.method, request.path, query?.relation];
  return [...names, ...route, outcome, status, fault, ...kinds].join(' ').toLowerCase();
}

/** Every word of `search` must be in an entry, and none of those that start with a minus. */
export function filterEntries(entries: JournalEntry[], kind: Kind, search: string): JournalEntry[] {
  const words = search.toLowerCase().match(/\S+/g) ?? [];
  return entries.filter((entry) => {
    if (!isOfKind(entry, kind)) return false;
    const text = words.length > 0 ? textOf(entry) : '';
    return words.every((word) =>
      word.startsWith('-') ? word === '-' || !text.includes(word.slice(1)) : text.includes(word),
    );
  });
}
