// The seam between a kind of route and the rest of the kit. A driver performs a route once.
import { mayWrite, type RouteAction } from '../suite/plan.js';
import type { Session } from '../workers/session.js';
import type { Patience, Performed } from './performed.js';

export interface Driver {
  /** Each attempt takes long, so the route gets the short list of faults. */
  isSlow: boolean;
  /** It may change the app's data. */
  mayWrite: boolean;
  /** It decides when an answer that the PDP holds back is let go. */
  releasesHeldAnswers?: boolean;
  /** The part of an attempt that comes before its faults, and whose checks are not tested. */
  prepare?(session: Session): Promise<void>;
  perform(session: Session, patience: Patience): Promise<Performed>;
}

export function driverFor(action: RouteAction): Driver {
  if ('page' in action) throw new TypeError('A page needs a browser, so it has a PageDriver.');
  return {
    isSlow: 'run' in action,
    mayWrite: mayWrite(action),
    perform: (session, patience) => session.perform(action, patience),
  };
}
