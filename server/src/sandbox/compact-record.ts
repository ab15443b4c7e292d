// Bounds what the journal keeps of one request, however large that was.
import type { JournalQuery } from '#contracts/schemas/control.js';
import { clip } from '#contracts/text/printable.js';
import { itemsOf } from '../faults/match.js';
import { LIMITS } from '../limits/limits.js';
import type { JournalRecord, RecordedItem } from './journal-record.js';

/** Parsed JSON can take twenty times the memory of its text, so only this much is kept parsed. */
const LONGEST_PARSED = 1024;
/** For a name in a request that was too long to keep, and for a line of a batch's explanation. */
const LONGEST_LINE = 512;
const MOST_LINES_AN_ITEM = 6;
/** The items of a batch can all share one large context, which an entry would repeat for each. */
const VALUES_A_REQUEST = 1024 * 1024;
const BYTES_AN_ITEM = 512;
const NO_VALUES = {};

function withoutValues(query: JournalQuery, longestName: number): JournalQuery {
  const short = (name: string | null): string | null => name && clip(name, longestName);
  return {
    subject: short(query.subject),
    permission: short(query.permission),
    resource: short(query.resource),
    organization: short(query.organization),
    application: short(query.application),
    relation: short(query.relation),
    currentAal: short(query.currentAal),
    context: NO_VALUES,
  };
}

function valuesAsText({ context, properties }: JournalQuery): string {
  const isEmpty = !properties && Object.keys(context).length === 0;
  return isEmpty ? '' : JSON.stringify({ context, properties });
}

/** Keeps each query's context and properties as text, or drops them if they are too long. */
function compactQueries(items: RecordedItem[], longestName: number): void {
  let room = VALUES_A_REQUEST;
  for (const item of items) {
    if (!item.query) continue;
    const text = room > 0 ? valuesAsText(item.query) : '';
    room -= text.length;
    item.valuesText = text.length <= LIMITS.journalBodyLength + LONGEST_LINE ? text : undefined;
    item.query = withoutValues(item.query, longestName);
  }
}

function sizeOfItem({ query, explanation, valuesText = '' }: RecordedItem): number {
  let size = BYTES_AN_ITEM + valuesText.length;
  for (const line of explanation) size += line.length;
  for (const name of [query?.subject, query?.permission, query?.resource, query?.organization]) {
    size += name?.length ?? 0;
  }
  return size;
}

/** Cuts the record down in place. Rules have been matched against it by then. */
export function compact(record: JournalRecord): void {
  record.variant = undefined;
  // A query can come in the URL as well as in the body.
  if (record.text.length + record.path.length > LONGEST_PARSED) {
    record.truncated = record.text.length > LIMITS.journalBodyLength;
    record.text = clip(record.text, LIMITS.journalBodyLength);
    compactQueries(itemsOf<RecordedItem>(record), record.truncated ? LONGEST_LINE : Infinity);
  }
  if (!record.batch) return;
  for (const item of record.batch) {
    item.explanation = item.explanation
      .slice(0, MOST_LINES_AN_ITEM)
      .map((line) => clip(line, LONGEST_LINE));
    record.size += sizeOfItem(item);
  }
  const [first] = record.batch;
  record.query = first?.query ?? null;
  record.explanation = first?.explanation ?? [];
}
