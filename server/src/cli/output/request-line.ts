import { DEFAULT_DIALECT } from '#contracts/schemas/dialects.js';
import { clip, printable } from '#contracts/text/printable.js';
import { formatDuration } from '#contracts/notation/duration.js';
import type { JournalRecord, RecordedItem } from '../../sandbox/journal-record.js';
import { type Colours, OUTCOME_COLOURS } from './colours.js';

const MOST_ITEMS_SHOWN = 20;
const ITEM_INDENT = ' '.repeat(15);

function joined(parts: (string | false | null | undefined)[]): string {
  return parts.filter(Boolean).join('  ');
}

function phrase(words: (string | null | undefined)[]): string {
  return printable(words.flatMap((word) => (word ? clip(word, 80) : [])).join(' '));
}

function askedIn({ query }: RecordedItem): (string | null | undefined)[] {
  return [query?.subject, query?.permission ?? query?.relation, query?.resource];
}

/** Under a fault the client did not get the verdict, so it must not look as if it did. */
function outcomeWord({ outcome, fault }: RecordedItem, colours: Colours): string {
  const paint = outcome && !fault ? colours[OUTCOME_COLOURS[outcome]] : colours.dim;
  return paint((fault ? 'faulted' : (outcome ?? '')).padEnd(7));
}

function faultWords({ outcome, fault }: RecordedItem, colours: Colours): string | null {
  return fault && colours.magenta(fault) + (outcome ? colours.dim(` (policy: ${outcome})`) : '');
}

function itemLines(items: RecordedItem[], colours: Colours): string[] {
  const lines = items.slice(0, MOST_ITEMS_SHOWN).map((item) => {
    const asked = phrase(askedIn(item)) || 'an invalid item';
    return joined([outcomeWord(item, colours), asked, faultWords(item, colours)]);
  });
  const more = items.length - lines.length;
  if (more > 0) lines.push(colours.dim(`and ${more} more, in the dashboard and under --json`));
  return lines.map((line) => ITEM_INDENT + line);
}

/**
 * Such as `14:02:11  200  granted  user:ada shop:item.view item:7  0.4ms`, and a batch's items.
 * Any dialect but the default one is named at the end.
 */
export function requestLines(record: JournalRecord, colours: Colours): string[] {
  const { batch, note } = record;
  const where = [record.method, record.path];
  const asked = record.outcome && record.query ? askedIn(record) : [...where, ...askedIn(record)];
  const line = joined([
    colours.dim(new Date(record.time).toTimeString().slice(0, 8)),
    String(record.status ?? '---'),
    batch ? colours.dim('batch'.padEnd(7)) : outcomeWord(record, colours),
    phrase(batch ? where : asked),
    colours.dim(formatDuration(record.durationMs ?? 0)),
    batch ? record.fault && colours.magenta(record.fault) : faultWords(record, colours),
    record.clientLeft && 'the client left',
    note && printable(note),
    record.dialect !== DEFAULT_DIALECT && colours.dim(record.dialect),
  ]);
  return [line, ...itemLines(batch ?? [], colours)];
}
