/** Throws "`what` must be `shape`" unless `holds`. */
export function need(holds: unknown, what: string, shape = 'a string'): asserts holds {
  if (!holds) throw new Error(`${what} must be ${shape}`);
}
