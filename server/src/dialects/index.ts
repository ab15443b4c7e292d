import { DEFAULT_DIALECT, type DialectName } from '#contracts/schemas/dialects.js';
import { authzen } from './authzen/index.js';
import { cerbos } from './cerbos/index.js';
import type { Dialect } from './dialect.js';
import { laravel } from './laravel/index.js';
import { opa } from './opa/index.js';
import { openfga } from './openfga/index.js';

/**
 * A path belongs to the first dialect that owns it. An OPA document may have any name, AuthZEN may
 * lie under any other prefix, and Cerbos has what Laravel IAM leaves of `/api`.
 */
const DIALECTS: Record<DialectName, Dialect> = { opa, authzen, laravel, openfga, cerbos };

export const ALL_DIALECTS: Dialect[] = Object.values(DIALECTS);

export function dialectNamed(name: DialectName = DEFAULT_DIALECT): Dialect {
  return DIALECTS[name];
}

/** The dialect in whose shape a request for this path is answered. */
export function dialectOwning(path: string): Dialect {
  return ALL_DIALECTS.find((dialect) => dialect.owns(path)) ?? dialectNamed();
}

/** The path under which a request's route is listed: its own, less any prefix that a dialect allows. */
export function routePathOf(path: string): string {
  // What is left of a sandbox that has ended must not be answered from another policy.
  if (path.startsWith('/s/')) return path;
  return dialectOwning(path).routePath?.(path) ?? path;
}
