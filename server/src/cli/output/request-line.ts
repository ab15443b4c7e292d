import { clip, printable } from '#contracts/text/printable.js';
import type { JournalRecord } from '../../sandbox/journal-record.js';
import { formatDuration } from '../../notation/duration.js';
import { type Colours, OUTCOME_COLOURS } from './colours.js';

/** Such as `14:02:11  200  granted  user:ada shop:item.view item:7  0.4ms`. */
export function requestLine(record: JournalRecord, colours: Colours): string {
  const { query, outcome, fault, note } = record;
  const asked = [query?.subject, query?.permission ?? query?.relation, query?.resource];
  const words = outcome && query ? asked : [record.method, record.path, ...asked];
  // Under a fault the client did not get the verdict, so it must not look as if it did.
  const paint = outcome && !fault ? colours[OUTCOME_COLOURS[outcome]] : colours.dim;
  return [
    colours.dim(new Date(record.time).toTimeString().slice(0, 8)),
    String(record.status ?? '---'),
    paint((fault ? 'faulted' : (outcome ?? '')).padEnd(7)),
    printable(words.flatMap((word) => (word ? clip(word, 80) : [])).join(' ')),
    colours.dim(formatDuration(record.durationMs ?? 0)),
    fault && colours.magenta(fault) + (outcome ? colours.dim(` (policy: ${outcome})`) : ''),
    record.clientLeft && 'the client left',
    note && printable(note),
  ]
    .filter(Boolean)
    .join('  ');
}
