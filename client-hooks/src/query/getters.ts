// A spread and JSON both take only an object's own enumerable properties. They would silently drop
// a class's `get amount()`, and the PDP would not apply the deny that tests the amount.

/** A plain copy of all the data that can be read from `source`: getters and inherited values too. */
export function plainCopy<T extends object>(source: T | undefined): T {
  const copy = { ...source } as T;
  let holder: unknown = source;
  while (holder && holder !== Object.prototype) {
    for (const name of Object.getOwnPropertyNames(holder) as (keyof T)[]) {
      const value = source?.[name];
      // `__proto__` is met on the `Object.prototype` of another realm, as under Jest.
      if (typeof value !== 'function' && name !== '__proto__') copy[name] = value as T[keyof T];
    }
    holder = Object.getPrototypeOf(holder);
  }
  return copy;
}

/**
 * A plain copy of a subject or a resource. Of its getters only `type` and `id` are run, since an
 * app's model may have many that are none of our business.
 */
export function plainEntity<T extends { type?: unknown; id?: unknown }>(entity: T): T {
  return { ...entity, type: entity?.type, id: entity?.id };
}
