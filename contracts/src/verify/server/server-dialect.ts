import type { CheckRequest } from '../../schemas/laravel.js';
import type { Case } from '../runner/case.js';
import type { RemotePdp } from './remote-pdp.js';

/** A PDP's verdict, in words that two of them can be compared by. */
export interface Finding {
  /** Such as `denies`. */
  outcome: string;
  /** True for a grant, and for one that waits for step-up. */
  isAllowed: boolean;
  /** What matched, in a dialect that says so. */
  reason?: string;
}

/** What `verify server` has to know of a dialect. */
export interface ServerDialect {
  exampleUrl: string;
  /** The id of the case that all others rest on. */
  control: string;
  cases: Case<RemotePdp>[];
  hasReasons: boolean;
  /** The body that asks a query of the policy's. */
  requestFor(query: CheckRequest): object;
  decide(server: RemotePdp, request: object): Promise<Finding>;
}
