import type { ActiveFaults } from '#contracts/schemas/control.js';
import type { FaultRule } from '#contracts/schemas/faults.js';
import { LIMITS } from '../limits/limits.js';
import { faultNamed } from './catalogue/index.js';
import type { Fault } from './define-fault.js';
import { Dice } from './dice.js';
import { isFixedLatency, parseLatency, type Sampler } from './latency.js';
import { compileMatch, type Facts, type Matcher } from './match.js';
import { parseWindow } from './window.js';

/** What is to happen to one request. */
export interface Plan {
  latencyMs: number;
  fault: Fault | undefined;
  /** The same request, sent again, is sure to meet the same fault. */
  isCertain: boolean;
}

interface LiveRule {
  written: FaultRule;
  matches: Matcher;
  isOpen: ((elapsedMs: number) => boolean) | undefined;
  latency: Sampler | undefined;
  fault: Fault | undefined;
  matched: number;
  fired: number;
}

function toLive(written: FaultRule): LiveRule {
  const { match, during, latency, fault } = written;
  const selects = compileMatch(match);
  return {
    written,
    matches: match?.route
      ? selects
      : (facts) => (facts.route === 'check' || facts.route === 'list') && selects(facts),
    isOpen: during && parseWindow(during),
    latency: latency === undefined ? undefined : parseLatency(latency),
    fault: fault === undefined ? undefined : faultNamed(fault),
    matched: 0,
    fired: 0,
  };
}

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
    this.#rules = active.faults.map(toLive);
    this.#setAt = clock.now();
    const isRandom = active.faults.some(
      ({ probability = 1, latency = 0 }) => probability < 1 || !isFixedLatency(latency),
    );
    this.#dice = isRandom ? new Dice(active.seed) : undefined;
  }

  /** The latencies of all firing rules add up, and the first of their faults applies. */
  plan(facts: Facts): Plan | undefined {
    if (this.#rules.length === 0) return undefined;
    const elapsedMs = this.clock.now() - this.#setAt;
    const streams = this.#dice?.roll(facts);
    let plan: Plan | undefined;
    for (const [index, rule] of this.#rules.entries()) {
      const { probability = 1, after = 0, times = Infinity } = rule.written;
      if (!rule.matches(facts) || rule.isOpen?.(elapsedMs) === false) continue;
      // Or a list would use up the turn of a fault that cannot touch it.
      if (rule.fault?.needsVerdict && facts.outcome === null) continue;
      rule.matched += 1;
      if (rule.matched <= after || rule.fired >= times) continue;
      const random = streams?.(index) ?? (() => 0);
      if (probability < 1 && random() >= probability) continue;
      rule.fired += 1;
      plan ??= { latencyMs: 0, fault: undefined, isCertain: false };
      plan.latencyMs = Math.min(plan.latencyMs + (rule.latency?.(random) ?? 0), LIMITS.latencyMs);
      if (rule.fault && !plan.fault) {
        plan.fault = rule.fault;
        plan.isCertain = probability === 1 && times === Infinity && !rule.isOpen;
      }
    }
    return plan;
  }
}
