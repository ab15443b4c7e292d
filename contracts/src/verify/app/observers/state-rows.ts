// The app's data as rows, and how the rows of two looks at it differ.
import { groupBy } from '../../../group-by.js';
import { TIME, withoutTimes } from './words.js';
import { leavesOf, parseJsonBody } from './json-leaves.js';

/** A path, such as `orders[].item`, and the JSON of its value. */
export type Cell = [path: string, value: string];

export interface StateRow {
  /** The path of a list or of a single value. In a state that is no JSON, the form of a line. */
  table: string;
  /** What the row keeps when its values change. */
  id: string;
  cells: Cell[];
}

export interface RowChange extends StateRow {
  kind: 'added' | 'removed' | 'changed';
  /** For a changed row, the cell that changed, as it was. Each cell is a change of its own. */
  before: Cell[];
  /** If that is a number, by how much it changed. */
  step?: number | undefined;
}

/** Ids and counts are not part of a path, or no two writes would touch the same one. */
function withoutIds(text: string): string {
  return text.replace(/[\w-]+/g, (word) => (/\d/.test(word) ? '#' : word));
}

export function rowsOf(text: string): StateRow[] {
  const json = parseJsonBody(text);
  if (json === undefined) {
    return text
      .split(/\r?\n/)
      .filter((line) => line.trim() !== '')
      .map((line) => {
        const table = withoutIds(line);
        return { table, id: '', cells: [[table, withoutTimes(line)]] };
      });
  }
  const leaves = leavesOf(json, true).filter(({ value, row }) => value !== null || row);
  return [...groupBy(leaves, (leaf) => leaf.row ?? leaf).values()].map((group) => {
    const [{ path, row }] = group;
    return {
      table: withoutIds(row?.path ?? path),
      id: withoutTimes(row ? row.path + row.id : path),
      cells: group.map((leaf) => [withoutIds(leaf.path), withoutTimes(JSON.stringify(leaf.value))]),
    };
  });
}

/** Takes each of `others` out of `items` once. */
function without<T>(items: T[], others: T[], keyOf: (item: T) => string): T[] {
  const left = groupBy(others, keyOf);
  return items.filter((item) => left.get(keyOf(item))?.pop() === undefined);
}

function stepOf([path, old]: Cell, cells: Cell[]): number | undefined {
  const numberIn = (text = ''): number => Number(/(?:^|[ =])(-?[\d.]+)$/.exec(text)?.[1]);
  const step = numberIn(cells.find(([other]) => other === path)?.[1]) - numberIn(old);
  return step || undefined;
}

export function changesBetween(earlier: StateRow[], later: StateRow[]): RowChange[] {
  if (earlier === later) return [];
  const whole = ({ id, cells }: StateRow): string => id + cells.map(String).sort().join('\n');
  const nameOf = ({ table, id }: StateRow): string => `${table} ${id}`;
  const gone = groupBy(without(earlier, later, whole), nameOf);
  const changes = without(later, earlier, whole).flatMap((row): RowChange | RowChange[] => {
    const old = gone.get(nameOf(row))?.shift();
    if (!old) return { ...row, kind: 'added', before: [] };
    const lost = without(old.cells, row.cells, String);
    const fresh = without(row.cells, old.cells, String)
      .filter(([path]) => !lost.some(([other]) => other === path))
      .map(([path]): Cell => [path, 'null']);
    return [...lost, ...fresh].map((cell) => ({
      ...row,
      kind: 'changed',
      before: [cell],
      step: stepOf(cell, row.cells),
    }));
  });
  const removed = [...gone.values()].flat();
  return [
    ...changes,
    ...removed.map((row): RowChange => ({ ...row, kind: 'removed', before: [] })),
  ];
}

/** The paths that it touches: some cells of a changed row, or else a whole table. */
export function pathsOf({ kind, table, before }: RowChange): string[] {
  return kind === 'changed' ? before.map(([path]) => path) : [table];
}

export function withoutPaths(changes: RowChange[], isOut: (path: string) => boolean): RowChange[] {
  return changes.flatMap((change) => {
    const [cells = [], before = []] = [change.cells, change.before].map((some) =>
      some.filter(([path]) => !isOut(path)),
    );
    const isLeft = !isOut(change.table) && (change.kind === 'changed' ? before : cells).length > 0;
    return isLeft ? { ...change, cells, before } : [];
  });
}

/** Such as `+ orders[].item: "Rake"`. */
export function describeChanges(changes: RowChange[]): string[] {
  const line = (sign: string, [path, value]: Cell): string => {
    const isOwnPath = path === '' || parseJsonBody(value.replaceAll(TIME, '0')) === undefined;
    return `${sign} ${isOwnPath ? '' : `${path}: `}${value.replaceAll(TIME, '(a time)')}`;
  };
  const lines = changes.flatMap(({ kind, cells, before }) => [
    ...before.map((cell) => line('-', cell)),
    ...cells
      .filter(([path]) => kind !== 'changed' || before.some(([other]) => other === path))
      .map((cell) => line(kind === 'removed' ? '-' : '+', cell)),
  ]);
  return [...new Set(lines)];
}
