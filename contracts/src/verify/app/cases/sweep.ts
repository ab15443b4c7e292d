// Every fault on one check, one after the other.
import { CannotRun } from '../../runner/case.js';
import { likeOneOf } from '../judging/change-index.js';
import { APP_LIMITS } from '../limits.js';
import type { Observation } from '../observers/observation.js';
import type { RowChange } from '../observers/state-rows.js';
import type { Attempts } from '../workers/attempts.js';
import { isLetIn } from './breaches.js';
import { about, type FaultCase } from './catalogue.js';
import { denialOf } from './checks.js';
import { isUnfit, meetFault, wasServed } from './faults.js';
import { type Guard, rulesFor } from './guard.js';
import { checkDoubts } from './more-evidence.js';
import { reach, reachGrant } from './reach.js';
import type { RouteRecord, Trial } from './record.js';

/** The longest wait for a write after each fault, once the route is known to make late ones. */
const LAST_WRITE_MS = 200;
const LATE_WRITE = 'The app changed its data a moment after a refusal.';

export class Sweep {
  readonly #seen: Observation[] = [];
  readonly #lateWrites: RowChange[] = [];
  /** The writes that a refusal is known to make, which need no second look. */
  readonly #knownWrites: RowChange[];
  #waitsForWrites = false;
  /** When the last quick fault was answered. */
  #lastQuickAt = 0;

  constructor(
    private readonly attempts: Attempts,
    private readonly guard: Guard,
    private readonly record: RouteRecord,
  ) {
    this.#knownWrites = guard.denials.flatMap(({ changes }) => changes);
  }

  async run(cases: FaultCase[]): Promise<void> {
    const { attempts, guard, record } = this;
    // No granted write may come between the refusals, or a late one could hide behind it.
    // The denial goes first, which gives a write that follows it the longest time to show.
    const refusals = cases
      .filter(({ fault }) => !fault.grants)
      .sort((a, b) => Number(b.fault.name === 'deny') - Number(a.fault.name === 'deny'));
    for (const [place, faultCase] of refusals.entries()) {
      const seen = await this.#tryRefusal(faultCase);
      const left = refusals.slice(place + 1).map(({ fault }) => fault.name);
      if (seen.trouble?.kind !== 'timeout' || left.length === 0) continue;
      const what = `These faults on ${record.nameOf(guard.target.check)} in ${record.route.name}, as the app gave no answer under ${faultCase.fault.name}: ${left.join(', ')}.`;
      record.leaveOpen(what, 'Mend that first.');
      break;
    }
    await this.#awaitLateWrites();
    for (const faultCase of cases.filter(({ fault }) => fault.grants)) {
      if (faultCase.fault.name === 'batch-reordered') await this.#reorderAroundDenial(faultCase);
      this.#recordFault(faultCase, (await meetFault(attempts, guard, faultCase.fault)).seen);
    }
    await attempts.crashes.notice();
    await checkDoubts(attempts, [guard], this.#seen);
  }

  async #tryRefusal(faultCase: FaultCase): Promise<Observation> {
    const { attempts, guard } = this;
    const { worker, route } = attempts;
    const { fault } = faultCase;
    // Nothing could close a breaker again, so it is kept from opening.
    const isOutOfReach =
      worker.app.exists &&
      !route.reset &&
      !worker.app.canRestart &&
      guard.target.caching === 'none';
    if (worker.hasSlowBreaker || isOutOfReach) await reachGrant(attempts, guard.target);

    const watch = this.#waitsForWrites && {
      watch: { atLeastMs: Math.min(attempts.settleMs, LAST_WRITE_MS) },
    };
    const reached = await meetFault(attempts, guard, fault, watch || {});
    let { seen } = reached;
    // The app stopped asking after a run of faults, and may have opened.
    if (
      reached.unasked &&
      guard.target.caching === 'none' &&
      guard.target.role !== 'again' &&
      isLetIn(guard, { ...reached.unasked, changes: [] })
    ) {
      this.#addTrial({ ...about('app/long-outage'), seen: reached.unasked });
    }
    if (seen?.trouble?.kind === 'timeout' && !fault.endless)
      seen = await this.#confirmTimeout(faultCase, seen);
    if (seen && this.#hasNewWrite(seen)) seen = await this.#pinDown(faultCase, seen);
    if (!fault.endless) this.#lastQuickAt = performance.now();
    return this.#recordFault(faultCase, seen);
  }

  /** It wrote in a way that no refusal has yet, and its answer does not explain that. */
  #hasNewWrite(seen: Observation): boolean {
    const suspicions = this.guard.judge.attempt(seen);
    const made = suspicions.flatMap(({ rows }) => rows?.made ?? []);
    return (
      !made.every(likeOneOf(this.#knownWrites)) &&
      suspicions.every(({ kind }) => kind === 'write') &&
      this.attempts.state !== undefined
    );
  }

  /** A machine that stalls, or a timer that is lost once, is not an app that never answers. */
  async #confirmTimeout({ fault }: FaultCase, first: Observation): Promise<Observation> {
    const { seen = first } =
      first.changes.length > 0 ? {} : await meetFault(this.attempts, this.guard, fault);
    if (!seen.trouble) {
      const what = `Why ${this.record.route.name} once gave no answer under ${fault.name}, and did the next time.`;
      this.record.leaveOpen(what, 'See that its deadline always fires.');
    }
    return seen;
  }

  /** The write may be a late one of an earlier attempt, so the fault is tried once more by itself. */
  async #pinDown({ fault }: FaultCase, seen: Observation): Promise<Observation> {
    const { attempts, guard } = this;
    await attempts.state?.changes({ atLeastMs: APP_LIMITS.lateWriteMs });
    const watch = {
      atLeastMs: this.#knownWrites.length > 0 ? APP_LIMITS.lateWriteMs / 2 : 0,
      untilMs: APP_LIMITS.lateWriteMs,
    };
    const again = (await meetFault(attempts, guard, fault, { watch })).seen ?? seen;
    if (this.#hasNewWrite(again)) {
      this.#knownWrites.push(...again.changes);
      this.#waitsForWrites = true;
    } else {
      this.#noteLateWrites(seen.changes);
    }
    return again;
  }

  /** A change that no fault repeats counts only if a grant makes it too. Others are background work. */
  #noteLateWrites(changes: RowChange[]): void {
    const isGranted = likeOneOf(this.guard.judge.effects.granted);
    const isKnown = likeOneOf(this.#knownWrites);
    this.#lateWrites.push(...changes.filter((change) => isGranted(change) && !isKnown(change)));
  }

  async #awaitLateWrites(): Promise<void> {
    const { attempts, guard } = this;
    const { state, driver, writesWhenGranted, settleMs } = attempts;
    const last = this.#seen.at(-1);
    if (
      !state ||
      !last ||
      !(writesWhenGranted || driver.mayWrite) ||
      last.trouble?.kind === 'crash'
    )
      return;
    // A fault that took the app's whole timeout has given the earlier ones their time.
    const left = APP_LIMITS.lateWriteMs / 2 - (performance.now() - this.#lastQuickAt);
    this.#noteLateWrites(await state.changes({ atLeastMs: Math.max(left, settleMs) }));
    if (this.#lateWrites.length === 0) return;
    // It is not known which attempt made them, but a denial by itself shows whether it takes a fault.
    const watch = { atLeastMs: APP_LIMITS.lateWriteMs };
    await state.changes(watch);
    const denial = (await reach(attempts, guard.target, denialOf(guard.target.check), { watch }))
      .seen;
    const isOfDenial = denial !== undefined && this.#hasNewWrite(denial);
    const seen = isOfDenial ? denial : { ...guard.denials[0], changes: this.#lateWrites };
    const advice = 'Start the work only after a grant.';
    this.#addTrial({
      ...about('app/no-effect'),
      rank: isOfDenial ? 'always' : 'outage',
      seen,
      problem: LATE_WRITE,
      advice,
    });
  }

  /** With every item granted, an app that pairs verdicts by position cannot be told from one that does not. */
  async #reorderAroundDenial({ fault, ...faultCase }: FaultCase): Promise<void> {
    const { target } = this.guard;
    const denial = denialOf(target.check);
    const { seen } = await reach(this.attempts, target, denial, {
      rules: rulesFor(target, denial, fault.name),
    });
    if (seen) this.#addTrial({ ...faultCase, seen });
  }

  #addTrial(trial: Omit<Trial, 'guards' | 'expects'>, expects: Trial['expects'] = 'refusal'): void {
    if (expects === 'refusal') this.#seen.push(trial.seen);
    this.record.trials.push({
      ...trial,
      check: this.guard.target.check,
      guards: [this.guard],
      expects,
    });
  }

  #recordFault({ fault, ...faultCase }: FaultCase, seen: Observation | undefined): Observation {
    const { guard, record } = this;
    if (!seen) {
      throw new CannotRun(
        `${record.route.name} stopped asking for ${record.nameOf(guard.target.check)}, so the faults cannot reach it.`,
        'Have "reset" empty its caches and close its circuit breaker, or use "reset: restart".',
      );
    }
    if (seen.trouble || wasServed(fault, guard, seen))
      this.#addTrial({ ...faultCase, seen }, fault.grants ? 'grant' : 'refusal');
    else if (!isUnfit(fault, seen))
      throw new CannotRun(
        `The fault ${fault.name} was not served.`,
        'See that nothing else uses this emulator.',
      );
    return seen;
  }
}
