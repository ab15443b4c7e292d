import type { Decision } from '../decision/decision.js';
import { denialFor, failureOf } from '../decision/failure.js';
import { subjectOnWire } from '../query/check-body.js';
import type { PreparedQuery } from '../query/prepare-query.js';
import { FIRST_ASK, type Rank, RENEWAL, RETRY } from '../query/request-options.js';
import { monotonic, now } from '../stopwatch.js';
import { stateOf } from './permission-state.js';
import { afterAnswer, afterStepUp, afterTime, LOADING, type Phase, type Reply } from './phase.js';
import { warnIfRenewalsLag } from './renewal-warning.js';
import type { WatchSettings } from './settings.js';
import { joinRequest } from './shared-requests.js';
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
  const { client } = settings;
  const group = groupOf(client);
  const { hooks } = group;
  const listeners = new Set<() => void>();
  const first: Phase =
    query.error && !query.isDisabled
      ? { name: 'settled', decision: denialFor(query.error) }
      : LOADING;
  let phase = first;
  /** Set while it waits for an answer. */
  let leaveRequest: (() => void) | undefined;
  /** When the request behind the phase was sent, as a `Moment.order`. Older refusals are ignored. */
  let phaseOrder = 0;
  /** When its renewal was asked for, by the monotonic clock. Infinity for any other request. */
  let renewingSince = Infinity;
  let timer: ReturnType<typeof setTimeout> | undefined;
  // Until this watch starts, only the earlier one would hear that its grant has ended.
  if (earlier && !keepsGrant(earlier.input, input)) earlier = undefined;

  const read = (): Phase => (earlier ? afterStepUp(earlier.read()) : afterTime(phase));

  function moveTo(next: Phase): void {
    const shown = phase.decision;
    phase = afterTime(next);
    const { askIn, expiresIn, decision } = phase;
    // All the watches of this query ask at once, so that they share the request.
    if (askIn && askIn() <= 0 && !leaveRequest) hooks.forEach((each) => each.askAgain(query.key));

    clearTimeout(timer);
    if (askIn || expiresIn) {
      // Timers stand still while a device sleeps, so the clock is read at least this often.
      const clockCheckMs = 1000;
      const untilAsking = askIn && !leaveRequest ? askIn() : Infinity;
      const waitMs = Math.min(clockCheckMs, untilAsking, expiresIn?.() ?? Infinity);
      timer = setTimeout(() => moveTo(phase), Math.ceil(waitMs));
    }
    if (decision !== shown) listeners.forEach((listener) => listener());
  }

  function ask(fresh: boolean, rank: Rank = FIRST_ASK): void {
    renewingSince = rank === RENEWAL ? monotonic() : Infinity;
    if (query.error) return;
    leaveRequest = joinRequest(client, query, fresh, rank, { listeners, receive });
  }

  function stopAsking(): void {
    leaveRequest?.();
    leaveRequest = undefined;
  }

  function receive(reply: Reply): void {
    leaveRequest = undefined;
    const next = afterAnswer(read(), reply, settings);
    if (next === LOADING) return ask(true);
    const failure = failureOf(reply.decision);
    if (!failure) phaseOrder = reply.askedAt.order;
    if (next.expiresIn) warnIfRenewalsLag(group, settings, next.expiresIn, renewingSince, failure);
    moveTo(next);
  }

  function hearRefusal(key: string, decision: Decision, order: number): void {
    if (key !== query.key || order < phaseOrder) return;
    // An answer that is still on its way may be older, and would bring the grant back.
    stopAsking();
    phaseOrder = order;
    const isKnown = phase.name === 'settled' && stateOf(phase.decision) === stateOf(decision);
    if (!isKnown) moveTo({ name: 'settled', decision });
  }

  function restart(fresh = false): void {
    stopAsking();
    // Only a refresh is sure of a new answer. Otherwise it may come from the cache.
    phaseOrder = fresh ? now().order : 0;
    if (listeners.size) ask(fresh);
    moveTo(first);
  }

  function askAgain(key: string): void {
    if (key === query.key && phase.askIn && !leaveRequest) {
      ask(true, phase.failures ? RETRY : RENEWAL);
    }
  }

  function retryFailed(): void {
    if (phase.failures && settings.recover !== false) askAgain(query.key);
  }

  function subscribe(listener: () => void): () => void {
    listeners.add(listener);
    if (!hooks.has(watch)) {
      hooks.add(watch);
      listenForWake('addEventListener', group.onWake);
      moveTo(read());
      earlier = undefined;
      if (!query.error) {
        const { type, id } = subjectOnWire(settings.subject || query.body.subject);
        group.signIn?.(`${type}:${id}`);
      } else if (!query.isDisabled) {
        group.report?.(query.error);
      }
      ask(false);
    }
    return () => {
      listeners.delete(listener);
      // StrictMode subscribes again in the same turn, and must find the request still running.
      void Promise.resolve().then(() => {
        if (listeners.size) return;
        restart();
        hooks.delete(watch);
        if (!hooks.size) listenForWake('removeEventListener', group.onWake);
        // A hidden <Activity> keeps its last render, and would show that grant when revealed.
        listener();
      });
    };
  }

  const watch = { input, read, subscribe, stopAsking, restart, askAgain, retryFailed, hearRefusal };
  return watch;
}
