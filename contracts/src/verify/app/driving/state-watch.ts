// Follows the app's data through the suite's `state`. Each look is compared with the one before, so
// that a write which comes late is seen by the next look and is never lost between two.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Glob } from '../../../text/glob.js';
import { isBookkeeping } from '../judging/effects.js';
import {
  changeBetween,
  type Snapshot,
  snapshotOf,
  type StateChange,
} from '../judging/state-change.js';
import type { StateProbe } from '../plan.js';
import { NOT_FOUND, readState } from './probes.js';
import type { Rig } from './rig.js';

/** Long enough for a clock in the state to tick. */
const IDLE_MS = 1050;

export function hasWrites(change: StateChange): boolean {
  return [...change.keys()].some((path) => !isBookkeeping(path));
}

export class StateWatch {
  /** The latest that a write has been seen to come after its answer. */
  delayMs = 0;
  #last: Snapshot | undefined;
  #asksPdp: boolean | undefined;

  constructor(
    private readonly probe: StateProbe,
    private readonly rig: Rig,
    private readonly isHarmless: Glob,
  ) {}

  /** After a reset or a restart, whose changes are not the route's. */
  forget(): void {
    this.#last = undefined;
  }

  async begin(): Promise<void> {
    this.#last ??= await this.#look();
    const { stateNoise } = this.rig;
    if (stateNoise.has(this.#key)) return;
    const first = this.#last;
    await sleep(stateNoise.size === 0 ? IDLE_MS : IDLE_MS / 10);
    this.#last = await this.#look();
    stateNoise.set(this.#key, new Set(changeBetween(first, this.#last).keys()));
  }

  get #key(): string {
    return JSON.stringify(this.probe);
  }

  /**
   * What has changed since the last look. It looks for `atLeastMs`, and on until `untilMs` if
   * nothing has been written by then.
   */
  async change(atLeastMs = 0, untilMs = 0): Promise<StateChange> {
    const start = performance.now();
    const before = this.#last;
    const noise = this.rig.stateNoise.get(this.#key);
    let now = await this.#look();
    const since = (earlier = now): StateChange =>
      new Map([...changeBetween(earlier, now)].filter(([path]) => !noise?.has(path)));
    const elapsed = (): number => performance.now() - start;
    while (elapsed() < (hasWrites(since(before)) ? atLeastMs : Math.max(atLeastMs, untilMs))) {
      await sleep(25);
      const previous = now;
      now = await this.#look();
      if (hasWrites(since(previous))) this.delayMs = Math.max(this.delayMs, elapsed());
    }
    this.#last = now;
    return since(before);
  }

  async #look(): Promise<Snapshot> {
    const { rig } = this;
    // The probe may be a guarded route itself, and then it needs a healthy PDP.
    if (this.#asksPdp !== false || rig.hasCache) await rig.setRules([]);
    const since = this.#asksPdp === undefined ? await rig.lastEntryId() : undefined;
    const text = await readState(this.probe, rig.app);
    if (since !== undefined) this.#asksPdp = (await rig.lastEntryId()) !== since;
    if ('request' in this.probe) {
      const { pathname } = this.probe.request.url;
      rig.isStateFound.set(pathname, rig.isStateFound.get(pathname) || text !== NOT_FOUND);
    }
    return new Map([...snapshotOf(text)].filter(([path]) => !this.isHarmless(path)));
  }
}
