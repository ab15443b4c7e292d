import { LIMITS } from '../limits/limits.js';
import type { Fault } from './define-fault.js';
import type { Facts } from './match.js';

/** Whether the request's dialect and kind of answer leave the fault anything to do. */
export type Fits = (fault: Fault) => boolean;

/** An item that got no verdict, such as a list or a refusal, has none to damage. */
export function canTouch(fault: Fault | undefined, { outcome }: Facts): boolean {
  const needs = fault?.kind === 'item' ? fault.needs : undefined;
  return outcome !== null || (needs !== 'verdict' && needs !== 'batch');
}

/** What is to happen to one request. */
export class Plan {
  latencyMs = 0;
  /** The fault of each item that has one, by the item's place in the request. */
  readonly faults = new Map<number, Fault>();
  /** Faults that were meant for this request and do not apply to it. */
  readonly unfit = new Set<Fault>();
  /** The same request, sent again, is sure to meet the same fault. */
  isCertain = false;

  /** The fault that takes the whole answer, or else the first that hits an item. */
  get fault(): Fault | undefined {
    const faults = [...this.faults.values()].filter(({ name }) => name !== 'none');
    return faults.find(({ kind }) => kind === 'answer') ?? faults[0];
  }

  delay(ms: number): void {
    this.latencyMs = Math.min(this.latencyMs + ms, LIMITS.latencyMs);
  }

  /** Gives the fault to those of the items that have none yet. */
  assign(fault: Fault, places: number[], isCertain: boolean): void {
    for (const place of places) if (!this.faults.has(place)) this.faults.set(place, fault);
    if (this.fault === fault) this.isCertain ||= isCertain;
  }
}
