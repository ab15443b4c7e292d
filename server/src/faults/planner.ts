import type { ActiveFaults } from '#contracts/schemas/control.js';
import { Dice, withDigests } from './dice.js';
import { LiveRule } from './live-rule.js';
import { itemsOf, type RequestFacts } from './match.js';
import { type Fits, Plan } from './plan.js';

const NOT_RANDOM = (): number => 0;

/** A set of valid rules from the moment it was set, with its counts. */
export class Planner {
  readonly #rules: LiveRule[];
  readonly #setAt: number;
  /** Absent when no rule is random, which spares every request a hash of its query. */
  readonly #dice: Dice | undefined;

  constructor(
    readonly active: ActiveFaults,
    private readonly clock: { now(): number },
  ) {
    this.#rules = active.faults.map((written) => new LiveRule(written));
    this.#setAt = clock.now();
    this.#dice = this.#rules.some(({ isRandom }) => isRandom) ? new Dice(active.seed) : undefined;
  }

  /**
   * The latencies of all firing rules add up, and each item gets the first fault that fires for it.
   * A rule whose fault acts on items takes a turn for each item. Any other rule takes one turn for
   * the whole request, so that a 10% error rate fails 10% of batches, whatever their size.
   */
  plan(request: RequestFacts, fits: Fits = () => true): Plan | undefined {
    if (this.#rules.length === 0) return undefined;
    const elapsedMs = this.clock.now() - this.#setAt;
    const items = itemsOf(request);
    const streams = items.map((item) => this.#dice?.roll(request.batch ? withDigests(item) : item));
    let plan: Plan | undefined;

    for (const [index, rule] of this.#rules.entries()) {
      if (!rule.isOpen(elapsedMs)) continue;
      const selected = items.flatMap((item, place) => (rule.selects(item) ? place : []));
      if (selected.length === 0) continue;
      const { fault } = rule;
      if (fault && !fits(fault)) {
        (plan ??= new Plan()).unfit.add(fault);
        continue;
      }
      const turns = fault?.kind === 'item' ? selected.map((place) => [place]) : [selected];
      const fired = turns
        .map((places) => ({ places, random: streams[places[0] ?? 0]?.(index) ?? NOT_RANDOM }))
        .filter(({ random }) => rule.takeTurn(random));
      if (!fired[0]) continue;
      plan ??= new Plan();
      plan.delay(rule.latency?.(fired[0].random) ?? 0);
      const hit = fired.flatMap(({ places }) => places);
      if (fault) plan.assign(fault, hit, rule.isCertain);
    }
    return plan;
  }
}
