import type { JournalEntry, JournalItem } from '#contracts/schemas/control.js';
import type { Outcome } from '#contracts/schemas/faults.js';

export type Kind = 'all' | Outcome | 'refused' | 'abandoned' | 'faulted' | 'warned';

/** A request that has no query is filtered as one item with none. */
type Item = Partial<JournalItem>;

function isOfKind(entry: JournalEntry, item: Item, kind: Kind): boolean {
  switch (kind) {
    case 'all':
      return true;
    case 'refused':
      return (entry.status ?? 0) >= 400;
    case 'abandoned':
      return entry.clientLeft;
    case 'faulted':
      return Boolean(item.fault);
    case 'warned':
      return entry.warnings.length > 0;
    default:
      return item.outcome === kind;
  }
}

function textOf(entry: JournalEntry, { query, outcome, fault }: Item): string {
  const { dialect, batch, request, status, warnings } = entry;
  const names = [query?.subject, query?.permission, query?.resource, query?.organization];
  const route = query?.permission ? [] : [request.method, request.path, query?.relation];
  const kinds = warnings.map(({ kind }) => kind);
  const ofRequest = [dialect, batch ? 'batch' : '', status, ...kinds];
  return [...names, ...route, outcome, fault, ...ofRequest].join(' ').toLowerCase();
}

/**
 * Every word of `search` must be in an entry, and none of those that start with a minus. A batch
 * passes if one of its items does.
 */
export function filterEntries(entries: JournalEntry[], kind: Kind, search: string): JournalEntry[] {
  const words = search.toLowerCase().match(/\S+/g) ?? [];
  if (kind === 'all' && words.length === 0) return entries;

  function passes(entry: JournalEntry, item: Item): boolean {
    if (!isOfKind(entry, item, kind)) return false;
    const text = words.length > 0 ? textOf(entry, item) : '';
    return words.every((word) =>
      word.startsWith('-') ? word === '-' || !text.includes(word.slice(1)) : text.includes(word),
    );
  }

  return entries.filter((entry) => {
    const items: Item[] = entry.items.length > 0 ? entry.items : [{ fault: entry.fault }];
    return items.some((item) => passes(entry, item));
  });
}
