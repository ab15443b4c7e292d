import { mayWrite, type RouteAction } from '../suite/plan.js';
import type { Driver } from './driver.js';

export function driverFor(action: RouteAction): Driver {
  if ('page' in action) throw new TypeError('A page needs a browser, so it has a PageDriver.');
  return {
    isSlow: 'run' in action,
    mayWrite: mayWrite(action),
    perform: (session, patience) =>
      'run' in action ? session.run(action.run, patience) : session.send(action.request, patience),
  };
}
