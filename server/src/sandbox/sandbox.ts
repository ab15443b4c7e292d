import { compileGlob, type Glob } from '#contracts/text/glob.js';
import { InputError } from '#contracts/errors/input-error.js';
import type { ActiveFaults } from '#contracts/schemas/control.js';
import type { Rules } from '../engine/types.js';
import { PendingRequests, type PendingTotal } from '../faults/pending-requests.js';
import { Planner } from '../faults/planner.js';
import type { IndexedPolicy } from '../policy/index-policy.js';
import { TupleStore } from '../policy/tuple-store.js';
import { Checkpoint } from './checkpoint.js';
import { Clock } from './clock.js';
import { Journal } from './journal.js';
import { createMemory, type Memory } from './memory.js';

/** The state that a sandbox starts in, and that a reset brings back. */
export interface Start {
  policy: IndexedPolicy;
  /** Where the policy came from, for people to read. */
  source: string;
  faults: ActiveFaults;
  stepUp: string[];
}

export const ROOT_ID = 'root';

/** All the state of one emulated PDP. The emulator's own is the root sandbox. */
export class Sandbox implements Rules {
  /** What its paths start with; empty for the root. */
  readonly prefix: string;
  readonly journal = new Journal();
  readonly pending: PendingRequests;
  /** Ends each open event stream and long poll. */
  readonly watchers = new Set<() => void>();
  /** Set by every request; the registry clears it to find the idle. */
  wasUsed = true;
  revision = 0;
  /** Its discovery document was read. A reset keeps this, as the reader keeps the document. */
  wasDiscovered = false;
  /** Why the last save of the policy file was not loaded. */
  policyError: string | null = null;
  clock!: Clock;
  policy!: IndexedPolicy;
  source!: string;
  tuples!: TupleStore;
  faults!: Planner;
  stepUp!: string[];
  forcedStepUp!: Glob[];
  #memory: Memory | undefined;
  #checkpoint: Checkpoint | undefined;

  constructor(
    readonly id: string,
    public start: Start,
    pendingTotal: PendingTotal,
  ) {
    this.pending = new PendingRequests(pendingTotal);
    this.prefix = id === ROOT_ID ? '' : `/s/${id}`;
    this.reset();
  }

  get memory(): Memory {
    return (this.#memory ??= createMemory(this.clock));
  }

  reset(): void {
    this.pending.abortAll();
    this.journal.clear();
    this.clock = new Clock();
    this.#memory = undefined;
    this.#checkpoint = undefined;
    this.replacePolicy(this.start.policy, this.start.source);
    this.setFaults(this.start.faults);
    this.setStepUp(this.start.stepUp);
  }

  /** Drops the relations written through the API, too. */
  replacePolicy(policy: IndexedPolicy, source: string): void {
    this.tuples = new TupleStore(policy.tuples);
    this.reloadPolicy(policy, source);
  }

  /** Keeps the relations written through the API. */
  reloadPolicy(policy: IndexedPolicy, source: string): void {
    this.policy = policy;
    this.source = source;
    this.tuples.base = policy.tuples;
    this.revision += 1;
  }

  /** Remembers what has been written through the API, in place of any earlier checkpoint. */
  checkpoint(): void {
    this.#checkpoint = new Checkpoint(this.tuples, this.memory);
  }

  rollback(): void {
    if (!this.#checkpoint) {
      throw new InputError('There is no checkpoint. Make one with POST /__pdp/checkpoint.');
    }
    this.tuples = this.#checkpoint.tuplesOver(this.policy.tuples);
    this.#checkpoint.restore(this.memory);
  }

  setFaults(faults: ActiveFaults): void {
    this.faults = new Planner(faults, this.clock);
  }

  setStepUp(globs: string[]): void {
    this.forcedStepUp = globs.map(compileGlob);
    this.stepUp = globs;
  }

  end(): void {
    this.pending.abortAll();
    for (const stop of this.watchers) stop();
  }
}
