import { type Action, mayWrite } from '../suite/plan.js';
import type { Driver } from './driver.js';

export function driverFor(action: Action): Driver {
  return {
    isSlow: 'run' in action,
    mayWrite: mayWrite(action),
    perform: (session, patience) =>
      'run' in action ? session.run(action.run, patience) : session.send(action.request, patience),
  };
}
