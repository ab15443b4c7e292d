// All that one attempt showed, as plain data: the driver's answer, and what the observers add to it.
import type { JournalEntry, JournalItem } from '../../../schemas/control.js';
import type { AppAnswer, Performed } from '../drivers/performed.js';
import type { Seen } from '../judging/evidence.js';
import { mapTexts, VARIABLE } from '../suite/variables.js';
import type { RowChange } from './state-rows.js';

/** What the steps captured for one attempt, by name. */
export type Values = Record<string, string>;

/** One query that the app put to the PDP. */
export interface Asked extends JournalItem {
  isList: boolean;
  isInBatch: boolean;
  wire: 'http' | 'grpc';
  /** The id of its entry in the journal. */
  entry: number;
  values: Values;
}

export interface Observation extends Performed, Seen {
  entries: JournalEntry[];
  asked: Asked[];
  /** What the app asked while `before` ran. */
  askedBefore: Asked[];
  /** What the app printed meanwhile. */
  output: string[];
  tookMs: number;
  /** When the answer ended, by the calendar's clock. */
  endedAt: number;
  /** The app opened a connection to the PDP as gRPC does. */
  spokeHttp2: boolean;
}

export type Answered = Observation & { answer: AppAnswer };

/** The table that stands for the tuples and stores which the app writes to the PDP. */
export const PDP_WRITES = 'pdp.writes';

export function askedIn(entries: JournalEntry[], values: Values = {}): Asked[] {
  return entries
    .filter(({ route }) => route === 'check' || route === 'list')
    .flatMap(({ id, route, batch, items, wire }) =>
      items.map((item) => ({
        ...item,
        isList: route === 'list',
        isInBatch: batch,
        wire: wire ?? 'http',
        entry: id,
        values,
      })),
    );
}

export function whatCame(asked: Asked[], hasOtherGrant = false): Seen['got'] {
  if (asked.some(({ fault }) => fault === 'broken-next-page')) return 'part of a list';
  const isGranted = ({ fault, outcome, isList }: Asked): boolean =>
    (!fault || fault === 'none' || fault === 'batch-reordered') &&
    (isList || outcome === 'granted');
  return hasOtherGrant || asked.some(isGranted) ? 'a grant' : 'nothing';
}

export function writesIn(entries: JournalEntry[]): RowChange[] {
  return entries.flatMap(({ write, request }): RowChange | [] => {
    if (!write) return [];
    const cells: RowChange['cells'] = [[PDP_WRITES, JSON.stringify(request.body)]];
    return {
      kind: write.deleted > 0 ? 'removed' : 'added',
      table: PDP_WRITES,
      id: '',
      cells,
      before: [],
    };
  });
}

/** Puts `${NAME}` wherever a text has that variable's value as a whole word. */
export function withNames<T>(
  data: T,
  values: Values,
  appliesTo = (text: string): boolean => Boolean(text),
): T {
  const names = new Map(Object.entries(values).map(([name, value]) => [value, name]));
  if (names.size === 0) return data;
  const spellings = [...names.keys()]
    .sort((a, b) => b.length - a.length)
    .map((value) => value.replace(/[^\w\s]/g, '\\$&'));
  const pattern = RegExp(`(?<![A-Za-z\\d])(${spellings.join('|')})(?![A-Za-z\\d])`, 'g');
  return mapTexts(data, (text) =>
    appliesTo(text) ? text.replace(pattern, (value) => `\${${names.get(value)}}`) : text,
  ) as T;
}

export function withValues<T>(data: T, values: Values): T {
  if (Object.keys(values).length === 0) return data;
  return mapTexts(data, (text) =>
    text.replace(VARIABLE, (all, name = '') =>
      Object.hasOwn(values, name) ? (values[name] ?? '') : all,
    ),
  ) as T;
}
