// Follows the app's data through the suite's `state`. Each look is compared with the one before, so
// that a write which comes late is seen by the next look and is never lost between two.
import { setTimeout as sleep } from 'node:timers/promises';
import {
  changesBetween,
  pathsOf,
  type RowChange,
  rowsOf,
  type StateRow,
  withoutPaths,
} from './state-rows.js';

/** Long enough for a clock in the state to tick. */
const IDLE_MS = 1050;

/** How long to look for a write: at least so long, and on until `untilMs` if none has come. */
export interface Watch {
  atLeastMs: number;
  untilMs?: number;
}

export class StateObserver {
  /** The latest that a write has been seen to come after its answer. */
  delayMs = 0;
  #last: StateRow[] | undefined;
  #read: { text: string; rows: StateRow[] } | undefined;

  /** @param noise For each probe of the worker, the paths that change with no request at all. */
  constructor(
    private readonly key: string,
    private readonly readText: () => Promise<string>,
    private readonly noise: Map<string, Set<string>>,
  ) {}

  /** After a reset, a restart or a step, whose changes are not the route's. */
  forget(): void {
    this.#last = undefined;
  }

  async begin(): Promise<void> {
    const first = (this.#last ??= await this.#look());
    if (this.noise.has(this.key)) return;
    await sleep(this.noise.size === 0 ? IDLE_MS : IDLE_MS / 10);
    this.#last = await this.#look();
    this.noise.set(this.key, new Set(changesBetween(first, this.#last).flatMap(pathsOf)));
  }

  /** What has changed since the last look. */
  async changes({ atLeastMs, untilMs = 0 }: Watch): Promise<RowChange[]> {
    const start = performance.now();
    const before = this.#last;
    const noise = this.noise.get(this.key);
    let now = await this.#look();
    const since = (earlier = now): RowChange[] =>
      withoutPaths(changesBetween(earlier, now), (path) => Boolean(noise?.has(path)));
    const elapsed = (): number => performance.now() - start;
    while (elapsed() < atLeastMs || (elapsed() < untilMs && since(before).length === 0)) {
      // Most writes come at once, and a look can be a slow command, so the later looks are rarer.
      await sleep(Math.min(Math.max(25, elapsed() / 4), 100));
      const previous = now;
      now = await this.#look();
      if (since(previous).length > 0) this.delayMs = Math.max(this.delayMs, elapsed());
    }
    this.#last = now;
    return since(before);
  }

  async #look(): Promise<StateRow[]> {
    const text = await this.readText();
    if (text !== this.#read?.text) this.#read = { text, rows: rowsOf(text) };
    return this.#read.rows;
  }
}
