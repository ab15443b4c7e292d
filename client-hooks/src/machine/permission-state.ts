import { type Decision, isGranted } from '../decision/decision.js';

/** Loading, Granted or Denied. `allowed` is true only while a grant for this input is held. */
export interface PermissionState {
  allowed: boolean;
  loading: boolean;
  requiresStepUp: boolean;
}

function state(allowed: boolean, loading: boolean, requiresStepUp: boolean): PermissionState {
  return Object.freeze({ allowed, loading, requiresStepUp });
}

// Constants, so that React sees no change when one grant takes the place of another.
const LOADING = state(false, true, false);
const GRANTED = state(true, false, false);
const DENIED = state(false, false, false);
const STEP_UP = state(false, false, true);

export function stateOf(decision: Decision | null): PermissionState {
  if (!decision) return LOADING;
  if (isGranted(decision)) return GRANTED;
  return decision.requiresStepUp === true ? STEP_UP : DENIED;
}
