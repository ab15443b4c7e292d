// JSON as a flat list of values, each with the path that leads to it.

export interface Leaf {
  /** Such as `items[].name`. Rows of a list share their paths, so their order does not matter. */
  path: string;
  /** The keys of that path. */
  keys: string[];
  /** An empty list or object counts as `null`. */
  value: string | number | boolean | null;
  isInList: boolean;
}

const DEEPEST = 64;
const RANDOM_KEY = /^(?=.*\d)[\w-]{16,}$/;

/** One JSON value, or one on each line. Anything else gives undefined. */
export function parseJsonBody(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    const lines = text.split('\n').filter((line) => line.trim() !== '');
    if (lines.length < 2 || !lines.every((line) => line.startsWith('{'))) return undefined;
    const rows = lines.map(parseJsonBody);
    return rows.includes(undefined) ? undefined : rows;
  }
}

export function leavesOf(root: unknown): Leaf[] {
  const leaves: Leaf[] = [];

  function walk(value: unknown, place: Omit<Leaf, 'value'>, depth: number): void {
    if (typeof value !== 'object' || value === null) {
      leaves.push({ ...place, value: value as Leaf['value'] });
    } else if (Object.keys(value).length === 0 || depth === DEEPEST) {
      leaves.push({ ...place, value: null });
    } else if (Array.isArray(value)) {
      const row = { ...place, path: `${place.path}[]`, isInList: true };
      for (const item of value) walk(item, row, depth + 1);
    } else {
      for (const [name, item] of Object.entries(value)) {
        const key = RANDOM_KEY.test(name) ? '*' : name;
        const path = place.path === '' ? key : `${place.path}.${key}`;
        walk(item, { ...place, path, keys: [...place.keys, key] }, depth + 1);
      }
    }
  }

  walk(root, { path: '', keys: [], isInList: false }, 0);
  return leaves;
}

export function isBlank({ value }: Leaf): boolean {
  return value === null || value === '';
}

/** Whether `path` is `parent` or lies inside it. */
export function isUnder(path: string, parent: string): boolean {
  return (
    parent === '' ||
    path === parent ||
    [`${parent}.`, `${parent}[`].some((start) => path.startsWith(start))
  );
}
