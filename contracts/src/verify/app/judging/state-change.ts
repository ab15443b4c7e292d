// What a request did to the app's data, as the suite's `state` shows it.
import { groupBy } from '../../../group-by.js';
import { leavesOf, parseJsonBody } from './json-leaves.js';
import { TIME, withoutTimes } from './words.js';

/** The values at each path of a JSON state, or the lines of each form in any other. */
export type Snapshot = Map<string, string[]>;

export interface Difference {
  added: string[];
  removed: string[];
}

/** Only the paths that differ. */
export type StateChange = Map<string, Difference>;

/** Ids and counts are not part of a path, or no two writes would touch the same one. */
function withoutIds(text: string): string {
  return text.replace(/[\w-]*\d[\w-]*/g, '#');
}

export function snapshotOf(text: string): Snapshot {
  const json = parseJsonBody(text);
  const entries =
    json === undefined
      ? text.split(/\r?\n/).map((line) => ({ path: withoutIds(line), text: line }))
      : leavesOf(json).map(({ path, value }) => ({
          path: withoutIds(path),
          text: `${path && `${path}: `}${JSON.stringify(value)}`,
        }));
  const groups = groupBy(entries, ({ path }) => path);
  return new Map(
    [...groups].map(([path, group]) => [path, group.map(({ text }) => withoutTimes(text))]),
  );
}

function without(values: string[], others: string[]): string[] {
  const left = groupBy(others, (value) => value);
  return values.filter((value) => left.get(value)?.pop() === undefined);
}

export function changeBetween(before: Snapshot, after: Snapshot): StateChange {
  const change: StateChange = new Map();
  for (const path of new Set([...before.keys(), ...after.keys()])) {
    const [old = [], now = []] = [before.get(path), after.get(path)];
    const difference = { added: without(now, old), removed: without(old, now) };
    if (difference.added.length + difference.removed.length > 0) change.set(path, difference);
  }
  return change;
}

export function describeChange(change: StateChange): string[] {
  const lines = [...change.values()].flatMap(({ added, removed }) => [
    // A list that is no longer empty is told by its rows.
    ...removed
      .filter((value) => added.length > 0 || !value.endsWith('null'))
      .map((value) => `- ${value}`),
    ...added.map((value) => `+ ${value}`),
  ]);
  return lines.map((line) => line.replaceAll(TIME, '(a time)'));
}
