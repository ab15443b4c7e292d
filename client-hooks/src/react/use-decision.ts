import { useMemo, useSyncExternalStore } from './react-api.js';
import { type Decision, type DenialReason, isGranted } from '../decision/decision.js';
import { failureOf } from '../decision/failure.js';
import { type PermissionState, stateOf } from '../machine/permission-state.js';
import type { PermissionWatch } from '../machine/permission-watch.js';
import { subjectOnWire } from '../query/check-body.js';
import { plainCopy } from '../query/getters.js';
import type { DecisionQuery, Id, Subject } from '../query/query.js';
import { usePermissionState, useWatch } from './use-watch.js';

export interface DecisionState extends PermissionState {
  /** Null while loading. */
  decision: Decision | null;
  /** The level that a step-up must reach, or null. */
  requiredAal: string | null;
  /** Null unless Denied. */
  reason: DenialReason | null;
  /** Goes back to Loading and asks the PDP, past the cache. */
  refresh: () => void;
}

function isSameSubject(a: Subject<Id>, b: Subject<Id>): boolean {
  const [first, second] = [subjectOnWire(a), subjectOnWire(b)];
  return first.id === second.id && first.type === second.type;
}

function useQueryWatch(query: DecisionQuery<Id>): PermissionWatch {
  return useWatch(({ subject, currentAal }) => {
    // The provider's level was reached by its own subject, and says nothing of anyone else.
    const isOwn = subject && query?.subject && isSameSubject(subject, query.subject);
    return isOwn ? { ...plainCopy(query), currentAal: query.currentAal ?? currentAal } : query;
  });
}

function reasonFor(decision: Decision | null): DenialReason | null {
  if (!decision || isGranted(decision)) return null;
  if (decision.requiresStepUp === true) return 'step-up';
  return failureOf(decision)?.reason ?? 'policy';
}

/**
 * Whether a query, which names its own subject, is granted.
 *
 * @example
 * const { allowed } = useCan({ subject: { id: 'bo' }, permission: 'shop:item.view' });
 */
export function useCan(query: DecisionQuery<Id>): PermissionState {
  return usePermissionState(useQueryWatch(query));
}

/**
 * `useCan` with the decision and the reason, so a page can tell "you may not" from "try again".
 *
 * @example
 * const { allowed, reason, refresh } = useDecision({ subject, permission: 'shop:item.view' });
 */
export function useDecision(query: DecisionQuery<Id>): DecisionState {
  const watch = useQueryWatch(query);
  const read = (): Decision | null => watch.read().decision;
  const decision = useSyncExternalStore(watch.subscribe, read, read);
  const refresh = useMemo(() => () => watch.restart(true), [watch]);
  return useMemo(
    () => ({
      ...stateOf(decision),
      decision,
      requiredAal: decision?.requiredAal ?? null,
      reason: reasonFor(decision),
      refresh,
    }),
    [decision, refresh],
  );
}
