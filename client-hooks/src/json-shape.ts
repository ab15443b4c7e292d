/** True for what JSON writes faithfully as an object: not an array, a `Map`, a `Promise`... */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return {}.toString.call(value) === '[object Object]';
}

export function isString(value: unknown): value is string {
  return typeof value === 'string';
}

/** A blank string is no name: production trims it, and reads what is left as absent. */
export function isName(value: unknown): value is string {
  return isString(value) && value.trim() !== '';
}

export function isResource(value: unknown): value is { type: string; id: string } {
  return isRecord(value) && isString(value.type) && isString(value.id);
}

/** The fields of `value`; none if it is not a record. */
export function fieldsOf(value: unknown): Record<string, unknown> {
  return isRecord(value) ? value : {};
}

/** The items of `value` that pass `test`; none if it is not an array. */
export function itemsOf<T>(value: unknown, test: (item: unknown) => item is T): T[] {
  return Array.isArray(value) ? value.filter(test) : [];
}
