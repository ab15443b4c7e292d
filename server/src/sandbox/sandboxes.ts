import { randomBytes } from 'node:crypto';
import { PendingTotal } from '../faults/pending-requests.js';
import { LIMITS } from '../limits/limits.js';
import type { JournalListener } from './journal.js';
import { ROOT_ID, Sandbox, type Start } from './sandbox.js';

const SWEEP_MS = 60_000;

/** The root sandbox and those made over the control API. */
export class Sandboxes {
  readonly root: Sandbox;
  readonly #others = new Map<string, { sandbox: Sandbox; idleMs: number }>();
  readonly #pendingTotal = new PendingTotal();
  readonly #sweeper = setInterval(() => this.#sweep(), SWEEP_MS).unref();

  /** `listener` hears of the requests to all of them. */
  constructor(
    start: Start,
    private readonly listener?: JournalListener,
  ) {
    this.root = this.#open(ROOT_ID, start);
  }

  /** Not counting the root. */
  get count(): number {
    return this.#others.size;
  }

  use(id: string): Sandbox | undefined {
    const sandbox = this.#others.get(id)?.sandbox;
    if (sandbox) sandbox.wasUsed = true;
    return sandbox;
  }

  /** Undefined at the limit: ending another to make room would break a running test. */
  create(start: Start): Sandbox | undefined {
    if (this.count >= LIMITS.sandboxes) return undefined;
    const sandbox = this.#open(randomBytes(6).toString('hex'), start);
    this.#others.set(sandbox.id, { sandbox, idleMs: 0 });
    return sandbox;
  }

  end(sandbox: Sandbox): void {
    this.#others.delete(sandbox.id);
    sandbox.end();
  }

  close(): void {
    clearInterval(this.#sweeper);
    for (const { sandbox } of this.#others.values()) this.end(sandbox);
    this.root.end();
  }

  #open(id: string, start: Start): Sandbox {
    const sandbox = new Sandbox(id, start, this.#pendingTotal);
    if (this.listener) sandbox.journal.listeners.add(this.listener);
    return sandbox;
  }

  #sweep(): void {
    for (const entry of this.#others.values()) {
      const { sandbox } = entry;
      const isBusy = sandbox.wasUsed || sandbox.pending.size > 0 || sandbox.watchers.size > 0;
      sandbox.wasUsed = false;
      entry.idleMs = isBusy ? 0 : entry.idleMs + SWEEP_MS;
      if (entry.idleMs >= LIMITS.sandboxIdleMs) this.end(sandbox);
    }
  }
}
