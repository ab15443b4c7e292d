import { linkOf } from '../client/hook-link.js';
import type { IamClient } from '../client/iam-client.js';
import { type Decision, isGranted } from '../decision/decision.js';
import { denialFor } from '../decision/failure.js';
import { provenance } from '../decision/provenance.js';
import type { PreparedQuery } from '../query/prepare-query.js';
import { startStopwatch, type Stopwatch } from '../stopwatch.js';
import { joinRequest } from './shared-request.js';

/** Timers stand still while a device sleeps, so a held grant's age is looked at this often. */
const WAKE_CHECK_MS = 1000;

/** A grant under `maxAgeMs`. */
interface Lease {
  age: Stopwatch;
  /** The age at which to ask again. */
  renewAt: number;
  /** What the grant turns into at `maxAgeMs`. */
  lapse: Decision;
}

/**
 * One hook's view of one query. It knows nothing of React, and does nothing until subscribed to.
 * Another input takes another watch, which is why no render can see an earlier input's grant.
 */
export class PermissionWatch {
  readonly key: string;
  private decision: Decision | null;
  readonly listeners = new Set<() => void>();
  private lease?: Lease;
  /** Set while it waits for an answer. */
  private leave?: () => void;
  private timer?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly client: IamClient,
    private readonly prepared: PreparedQuery,
    private readonly maxAgeMs = Infinity,
  ) {
    this.key = prepared.key;
    this.decision = prepared.error ? denialFor(prepared.error.reason) : null;
  }

  /** The decision held, or null while loading. Age is tested here, as a timer may be late. */
  read(): Decision | null {
    const { lease } = this;
    if (lease && lease.age() >= this.maxAgeMs) this.decision = lease.lapse;
    return this.decision;
  }

  readonly subscribe = (listener: () => void): (() => void) => {
    const { watches, report } = linkOf(this.client);
    this.listeners.add(listener);
    if (!watches.has(this)) {
      watches.add(this);
      if (this.prepared.error) report?.(this.prepared.error);
      this.ask(false);
    }
    return () => {
      this.listeners.delete(listener);
      // StrictMode subscribes again in the same turn, and must find the request still running.
      void Promise.resolve().then(() => {
        if (this.listeners.size) return;
        this.restart();
        // A hidden <Activity> keeps its last render, and would show that grant when revealed.
        listener();
      });
    };
  };

  /** Forgets what is held, and asks again if anyone still listens. */
  restart(fresh = false): void {
    this.leave?.();
    this.leave = this.lease = undefined;
    if (!this.prepared.error) this.decision = null;
    if (this.listeners.size) this.ask(fresh);
    else linkOf(this.client).watches.delete(this);
    this.publish();
  }

  /** Asks again in the background, if a grant under `maxAgeMs` is or was held. */
  renew(): void {
    if (this.lease && !this.leave) this.ask(true);
  }

  private ask(fresh: boolean): void {
    if (this.prepared.error) return;
    this.leave = joinRequest(this.client, this.prepared, fresh, this);
  }

  /** Takes the answer to the request that it joined. */
  receive(decision: Decision, fresh: boolean): void {
    const { lease, maxAgeMs } = this;
    const { failure, age = startStopwatch() } = provenance.get(decision) ?? {};
    this.leave = undefined;
    if (lease && failure) {
      // A failed renewal is not the PDP's word: the grant lives out its time, and we try again.
      lease.lapse = decision;
      lease.renewAt = lease.age() + maxAgeMs / 4;
    } else if (isGranted(decision) && maxAgeMs < Infinity) {
      // Too old already, so it came from the cache.
      if (age() >= maxAgeMs && !fresh) return this.ask(true);
      const renewAt = maxAgeMs / 2 + (fresh ? age() : 0);
      this.lease = { age, renewAt, lapse: denialFor('timeout') };
      this.decision = decision;
    } else {
      this.lease = undefined;
      this.decision = decision;
    }
    this.publish();
  }

  private publish(): void {
    const { lease } = this;
    clearTimeout(this.timer);
    if (lease) {
      const age = lease.age();
      if (age >= lease.renewAt && !this.leave) {
        // All at once, so that they share the request.
        linkOf(this.client).watches.forEach((watch) => watch.key === this.key && watch.renew());
      }
      const waits = [lease.renewAt - age, this.maxAgeMs - age].filter((wait) => wait > 0);
      this.timer = setTimeout(() => this.publish(), Math.ceil(Math.min(WAKE_CHECK_MS, ...waits)));
    }
    this.listeners.forEach((listener) => listener());
  }
}
