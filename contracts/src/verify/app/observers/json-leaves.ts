// JSON as a flat list of values, each with the path that leads to it.

export type Scalar = string | number | boolean | null;

export interface Leaf {
  /** Such as `items[].name`. Rows of a list share their paths, so their order does not matter. */
  path: string;
  /** An empty list or object counts as `null`. */
  value: Scalar;
  /** The innermost row of a list that it is in. All leaves of a row share this object. */
  row: Row | undefined;
}

export interface Row {
  /** Such as `items[]`. */
  path: string;
  /** Its first value and those of the rows around it. That is usually enough to know it again. */
  id: string;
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

function isScalar(value: unknown): value is Scalar {
  return typeof value !== 'object' || value === null;
}

/** A key that looks like a random id becomes `*`, unless `keepsKeys` is set. */
export function leavesOf(root: unknown, keepsKeys = false): Leaf[] {
  const leaves: Leaf[] = [];

  function walk(value: unknown, path: string, row: Row | undefined, depth: number): void {
    if (isScalar(value)) {
      leaves.push({ path, value, row });
    } else if (Object.keys(value as object).length === 0 || depth === DEEPEST) {
      leaves.push({ path, value: null, row });
    } else if (Array.isArray(value)) {
      for (const item of value) {
        const first = isScalar(item) ? item : Object.values(item).find(isScalar);
        const id = `${row?.id ?? ''}/${String(first ?? '').slice(0, 100)}`;
        walk(item, `${path}[]`, { path: `${path}[]`, id }, depth + 1);
      }
    } else {
      for (const [name, item] of Object.entries(value as object)) {
        const key = !keepsKeys && RANDOM_KEY.test(name) ? '*' : name;
        walk(item, path === '' ? key : `${path}.${key}`, row, depth + 1);
      }
    }
  }

  walk(root, '', undefined, 0);
  return leaves;
}
