import type { Decision } from '../decision/decision.js';
import { denialFor, failure, failureOf } from '../decision/failure.js';
import type { PreparedQuery } from '../query/prepare-query.js';
import { afterAnswer, afterStepUp, afterTime, LOADING, type Phase } from './phase.js';
import type { WatchSettings } from './settings.js';
import { keepsGrant, type WatchInput } from './step-up.js';
import { listenForWake } from './wake.js';
import { type GroupMember, groupOf } from './watch-group.js';

/**
 * One hook's view of one query. It knows nothing of React, and does nothing until subscribed to.
 * Another input takes another watch, which is why no render can see an earlier input's grant.
 */
export interface PermissionWatch extends GroupMember {
  input: WatchInput;
  /** The phase as of now. Reading it changes nothing. */
  read(): Phase;
  subscribe(listener: () => void): () => void;
  /** Forgets what is held, and asks again if anyone still listens. */
  restart(fresh?: boolean): void;
}

/**
 * A watch holds a `Phase`, and sends the requests and sets the timers that the phase calls for.
 *
 * @param earlier The hook's watch before this one. It matters only under `keepGrantsOnStepUp`.
 */
export function createWatch(
  settings: WatchSettings,
  query: PreparedQuery,
  earlier?: PermissionWatch,
): PermissionWatch {
  const input = [settings, query] as const;
  const group = groupOf(settings.client);
  const { members, link } = group;
  const listeners = new Set<() => void>();
  const first: Phase = query.error
    ? { name: 'settled', decision: denialFor(query.error) }
    : LOADING;
  let phase = first;
  /** Set while it waits for an answer. */
  let leaveRequest: (() => void) | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  // Until this watch starts, only the earlier one would hear that its grant has ended.
  if (earlier && !keepsGrant(earlier.input, input)) earlier = undefined;

  const read = (): Phase => (earlier ? afterStepUp(earlier.read()) : afterTime(phase));

  function moveTo(next: Phase): void {
    const shown = phase.decision;
    phase = afterTime(next);
    const { askIn, expiresIn, decision } = phase;
    // All the watches of this query ask at once, so that they share the request.
    if (askIn && askIn() <= 0 && !leaveRequest) members.forEach((each) => each.askAgain(query.key));

    clearTimeout(timer);
    if (askIn || expiresIn) {
      // Timers stand still while a device sleeps, so the clock is looked at this often.
      const clockCheckMs = 1000;
      const untilAsking = askIn && !leaveRequest ? askIn() : Infinity;
      const waitMs = Math.min(clockCheckMs, untilAsking, expiresIn?.() ?? Infinity);
      timer = setTimeout(() => moveTo(phase), Math.ceil(waitMs));
    }
    if (decision !== shown) listeners.forEach((listener) => listener());
  }

  function ask(fresh: boolean): void {
    if (!query.error) leaveRequest = group.join(query, fresh, { listeners, receive });
  }

  function receive(decision: Decision, fresh: boolean): void {
    leaveRequest = undefined;
    const next = afterAnswer(read(), decision, fresh, settings);
    if (next === LOADING) return ask(true);
    moveTo(next);
    const { status, retryAfterMs = 0 } = failureOf(decision) ?? {};
    const willLapse = next.expiresIn && retryAfterMs > next.expiresIn();
    if (status === 429 && willLapse && !group.hasWarned) {
      group.hasWarned = true;
      link?.report(failure('status', 'maxAgeMs cannot fit the rate limit', { status }));
    }
  }

  function restart(fresh = false): void {
    leaveRequest?.();
    leaveRequest = undefined;
    if (listeners.size) ask(fresh);
    moveTo(first);
  }

  function askAgain(key: string): void {
    if (key === query.key && phase.askIn && !leaveRequest) ask(true);
  }

  function retryFailed(): void {
    if (phase.failures && settings.recover !== false) askAgain(query.key);
  }

  function subscribe(listener: () => void): () => void {
    listeners.add(listener);
    if (!members.has(watch)) {
      members.add(watch);
      listenForWake('addEventListener', group.onWake);
      moveTo(read());
      earlier = undefined;
      if (query.error) link?.report(query.error);
      ask(false);
    }
    return () => {
      listeners.delete(listener);
      // StrictMode subscribes again in the same turn, and must find the request still running.
      void Promise.resolve().then(() => {
        if (listeners.size) return;
        restart();
        members.delete(watch);
        if (!members.size) listenForWake('removeEventListener', group.onWake);
        // A hidden <Activity> keeps its last render, and would show that grant when revealed.
        listener();
      });
    };
  }

  const watch = { input, read, subscribe, restart, askAgain, retryFailed };
  return watch;
}
