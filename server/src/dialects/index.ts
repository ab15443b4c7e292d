import { DEFAULT_DIALECT, type DialectName } from '#contracts/schemas/dialects.js';
import type { Dialect } from './dialect.js';
import { laravel } from './laravel/index.js';

/** A path belongs to the first dialect that owns it. */
const DIALECTS: Record<DialectName, Dialect> = { laravel };

export const ALL_DIALECTS: Dialect[] = Object.values(DIALECTS);

export function dialectNamed(name: DialectName = DEFAULT_DIALECT): Dialect {
  return DIALECTS[name];
}

/** The dialect in whose shape a request for this path is answered. */
export function dialectOwning(path: string): Dialect {
  return ALL_DIALECTS.find((dialect) => dialect.owns(path)) ?? dialectNamed();
}
