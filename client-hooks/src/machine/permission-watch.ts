import type { IamClient } from '../client/iam-client.js';
import type { Decision } from '../decision/decision.js';
import { denialFor } from '../decision/failure.js';
import type { PreparedQuery } from '../query/prepare-query.js';
import { afterAnswer, afterTime, LOADING, type Phase } from './phase.js';
import { groupOf, type WatchGroup } from './watch-group.js';

/** Timers stand still while a device sleeps, so the clock is looked at this often. */
const CLOCK_CHECK_MS = 1000;

/**
 * One hook's view of one query: it holds a `Phase`, and sends the requests and sets the timers
 * that the phase calls for. It knows nothing of React, and does nothing until subscribed to.
 * Another input takes another watch, which is why no render can see an earlier input's grant.
 */
export class PermissionWatch {
  readonly key: string;
  readonly listeners = new Set<() => void>();
  private readonly group: WatchGroup;
  private phase: Phase;
  /** Set while it waits for an answer. */
  private leaveRequest?: () => void;
  private timer?: ReturnType<typeof setTimeout>;

  constructor(
    client: IamClient,
    private readonly prepared: PreparedQuery,
    private readonly maxAgeMs = Infinity,
  ) {
    this.key = prepared.key;
    this.group = groupOf(client);
    const { error } = prepared;
    this.phase = error ? { name: 'settled', decision: denialFor(error.reason) } : LOADING;
  }

  /** The decision to show, or null while loading. */
  read(): Decision | null {
    return afterTime(this.phase).decision;
  }

  readonly subscribe = (listener: () => void): (() => void) => {
    this.listeners.add(listener);
    if (!this.group.watches.has(this)) this.start();
    return () => {
      this.listeners.delete(listener);
      // StrictMode subscribes again in the same turn, and must find the request still running.
      void Promise.resolve().then(() => {
        if (this.listeners.size) return;
        this.restart();
        this.group.watches.delete(this);
        // A hidden <Activity> keeps its last render, and would show that grant when revealed.
        listener();
      });
    };
  };

  /** Forgets what is held, and asks again if anyone still listens. */
  restart(fresh = false): void {
    this.leaveRequest?.();
    this.leaveRequest = undefined;
    if (this.listeners.size) this.ask(fresh);
    this.enter(this.prepared.error ? this.phase : LOADING);
  }

  /** Asks in the background now, if the phase would do so later. */
  askAgain(): void {
    if ('askIn' in this.phase && !this.leaveRequest) this.ask(true);
  }

  /** Takes the answer to the request that it joined. */
  receive(decision: Decision, fresh: boolean): void {
    this.leaveRequest = undefined;
    const next = afterAnswer(afterTime(this.phase), decision, fresh, this.maxAgeMs);
    if (next === LOADING) this.ask(true);
    else this.enter(next);
  }

  private start(): void {
    this.group.watches.add(this);
    if (this.prepared.error) this.group.link?.report(this.prepared.error);
    this.ask(false);
  }

  private ask(fresh: boolean): void {
    if (this.prepared.error) return;
    this.leaveRequest = this.group.requests.join(this.prepared, fresh, this);
  }

  private enter(next: Phase): void {
    const phase = (this.phase = afterTime(next));
    clearTimeout(this.timer);
    if ('askIn' in phase) {
      if (phase.askIn() <= 0 && !this.leaveRequest) this.group.askAgain(this.key);
      const waits = [CLOCK_CHECK_MS];
      if (!this.leaveRequest) waits.push(phase.askIn());
      if (phase.name === 'leased') waits.push(phase.expiresIn());
      this.timer = setTimeout(() => this.enter(phase), Math.ceil(Math.min(...waits)));
    }
    this.listeners.forEach((listener) => listener());
  }
}
