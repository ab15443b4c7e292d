import type { FaultRule } from '#contracts/schemas/faults.js';
import { faultNamed } from './catalogue/index.js';
import type { Fault } from './define-fault.js';
import { isFixedLatency, parseLatency, type Sampler } from './latency.js';
import { compileMatch, type Facts, type Matcher } from './match.js';
import { canTouch } from './plan.js';
import { parseWindow } from './window.js';

/** One valid fault rule, with the counts that `after` and `times` need. */
export class LiveRule {
  readonly fault: Fault | undefined;
  readonly latency: Sampler | undefined;
  readonly isRandom: boolean;
  /** It fires for every request that it matches. */
  readonly isCertain: boolean;
  readonly #matches: Matcher;
  readonly #window: ((elapsedMs: number) => boolean) | undefined;
  #matched = 0;
  #fired = 0;

  constructor(private readonly written: FaultRule) {
    const { match, during, latency, fault, probability = 1, times } = written;
    this.fault = fault === undefined ? undefined : faultNamed(fault);
    this.latency = latency === undefined ? undefined : parseLatency(latency);
    this.isRandom = probability < 1 || !isFixedLatency(latency ?? 0);
    this.isCertain = probability === 1 && times === undefined && !during;
    this.#matches = compileMatch(match);
    this.#window = during && parseWindow(during);
  }

  isOpen(elapsedMs: number): boolean {
    return this.#window?.(elapsedMs) ?? true;
  }

  /** A rule that names neither a route nor writes is for decisions only, so that it breaks no health check. */
  selects(item: Facts): boolean {
    const isDecision = item.route === 'check' || item.route === 'list';
    const { route, write } = this.written.match ?? {};
    if (!isDecision && !route && !write) return false;
    // Without this, a list would use up the turn of a fault that cannot touch it.
    return canTouch(this.fault, item) && this.#matches(item);
  }

  /** Counts one more match, and says whether the rule fires for it. */
  takeTurn(random: () => number): boolean {
    const { probability = 1, after = 0, times = Infinity } = this.written;
    this.#matched += 1;
    if (this.#matched <= after || this.#fired >= times) return false;
    if (probability < 1 && random() >= probability) return false;
    this.#fired += 1;
    return true;
  }
}
