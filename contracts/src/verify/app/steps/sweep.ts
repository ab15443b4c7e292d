// Every fault on one check, one after the other.
import type { FaultExpectation } from '../../cases/fault-cases.js';
import { CannotRun } from '../../runner/case.js';
import type { Visit, Visitor } from '../driving/visitor.js';
import type { Fact } from '../judging/facts.js';
import type { StateChange } from '../judging/state-change.js';
import { APP_LIMITS } from '../limits.js';
import { mayWrite } from '../plan.js';
import { breachesIn, REFUSED_A_GRANT, troubleBreach, unmarkedIn, writeBreach } from './breaches.js';
import { doubleCheck, meetBenignFault, meetFault, wasServed } from './faults.js';
import type { Findings } from './findings.js';
import { doubtAbout } from './gaps.js';
import type { Guard } from './guard.js';
import { reachGrant } from './reach.js';

export interface FaultCase {
  id: string;
  level: 'must' | 'should';
  title: string;
  fault: FaultExpectation;
}

interface Trial {
  faultCase: FaultCase;
  visit: Visit;
}

/** The longest wait for a write after each fault, once the route is known to make late ones. */
const LAST_WRITE_MS = 200;

export class Sweep {
  readonly #trials: Trial[] = [];
  #lateWrites: StateChange = new Map();
  /** When the last quick fault was answered. */
  #lastQuickAt = 0;
  #isCutShort = false;

  constructor(
    private readonly visitor: Visitor,
    private readonly guard: Guard,
    private readonly findings: Findings,
  ) {}

  async run(cases: FaultCase[]): Promise<void> {
    try {
      // No granted write may come between the refusals, or a late one could hide behind it.
      // The denial goes first, which gives a write that follows it the longest time to show.
      const refusals = cases
        .filter(({ fault }) => !fault.grants)
        .sort((a, b) => Number(b.fault.name === 'deny') - Number(a.fault.name === 'deny'));
      for (const faultCase of refusals) {
        if (this.#keepsFailingToAnswer(faultCase)) this.#isCutShort = true;
        else await this.#tryRefusal(faultCase);
      }
      await this.#awaitLateWrites();
      if (this.#trials.some(({ visit }) => this.guard.leakedIn(visit).length > 0)) {
        await doubleCheck(this.visitor, this.guard);
      }
      for (const faultCase of cases.filter(({ fault }) => fault.grants)) {
        const { visit } = await meetBenignFault(this.visitor, this.guard, faultCase.fault.name);
        this.#keep(faultCase, visit);
      }
      await this.visitor.noticeCrash();
    } finally {
      this.#report();
    }
  }

  /** An app that crashes on a broken body may still read a wrong verdict, so each sort has its own count. */
  #keepsFailingToAnswer({ fault }: FaultCase): boolean {
    const isOfItsSort = ({ faultCase }: Trial): boolean =>
      (faultCase.fault.needs === undefined) === (fault.needs === undefined);
    const crashes = this.#trials.filter(({ visit }) => visit.trouble?.kind === 'crash');
    return (
      crashes.filter(isOfItsSort).length >= APP_LIMITS.crashes ||
      this.#trials.some(({ visit }) => visit.trouble?.kind === 'timeout')
    );
  }

  async #tryRefusal(faultCase: FaultCase): Promise<void> {
    const { visitor, guard } = this;
    const { rig, route } = visitor;
    const { name, endless } = faultCase.fault;
    // Nothing could close a breaker again, so it is kept from opening.
    const isOutOfReach = !route.reset && !rig.app.canRestart && guard.target.caching === 'none';
    if (rig.hasSlowBreaker || isOutOfReach) await reachGrant(visitor, guard.target);

    const watchMs = visitor.writesWhenRefused ? Math.min(visitor.settleMs, LAST_WRITE_MS) : 0;
    const { unasked, visit: first } = await meetFault(visitor, guard, name, [watchMs, 0]);
    const visit =
      first?.trouble?.kind === 'timeout' ? await this.#confirmTimeout(name, first) : first;
    if (unasked && guard.target.caching === 'none') this.#judgeOpenBreaker(unasked);
    const isUnexplained =
      visit && guard.writtenIn(visit).size > 0 && guard.leakedIn(visit).length === 0;
    this.#keep(
      faultCase,
      isUnexplained && !visitor.writesWhenRefused ? await this.#pinDown(name, visit) : visit,
    );
    if (!endless) this.#lastQuickAt = performance.now();
  }

  /** A machine that stalls, or a timer that is lost once, is not an app without a deadline. */
  async #confirmTimeout(fault: string, first: Visit): Promise<Visit> {
    const { visitor, guard, findings } = this;
    if (visitor.rig.timeouts > 1 || guard.writtenIn(first).size > 0) return first;
    const { visit = first } = await meetFault(visitor, guard, fault);
    if (!visit.trouble) {
      findings.gaps.push({
        what: `Why ${findings.route.name} once gave no answer under ${fault}, and did the next time.`,
        remedy: 'See that its deadline always fires.',
      });
    }
    return visit;
  }

  /** The app stopped asking after a run of faults, and may have opened. */
  #judgeOpenBreaker(visit: Visit): void {
    const { findings, guard } = this;
    const { check } = guard.target;
    const leaks = breachesIn(visit, [guard]).filter(({ kind }) => kind === 'leak');
    const isKnown = findings.list.some(
      (each) => each.name === 'app/long-outage' && each.check === check,
    );
    if (leaks.length > 0 && !isKnown) findings.add('app/long-outage', check, leaks, visit);
  }

  /** The write may be a late one of an earlier request, so the fault is tried once more by itself. */
  async #pinDown(fault: string, visit: Visit): Promise<Visit> {
    const { visitor, guard } = this;
    await visitor.state?.change(APP_LIMITS.lateWriteMs);
    const again = (await meetFault(visitor, guard, fault, [0, APP_LIMITS.lateWriteMs])).visit;
    if (again && guard.writtenIn(again).size > 0) {
      visitor.writesWhenRefused = true;
      return again;
    }
    this.#noteLateWrite(visit.change);
    return { ...visit, change: new Map() };
  }

  #noteLateWrite(change: StateChange): void {
    const { guard } = this;
    // What no grant changes, and no fault changes twice, is the app's own business.
    const isTheRoutes = (path: string): boolean =>
      guard.grants.some((grant) => grant.change.has(path));
    const written = [...guard.writtenIn({ change })].filter(([path]) => isTheRoutes(path));
    this.#lateWrites = new Map([...this.#lateWrites, ...written]);
  }

  async #awaitLateWrites(): Promise<void> {
    const { state, route, writesWhenGranted, settleMs } = this.visitor;
    if (!state || this.#trials.length === 0 || !(writesWhenGranted || mayWrite(route.request)))
      return;
    if (this.#trials.at(-1)?.visit.trouble?.kind === 'crash') return;
    // A fault that took the app's whole timeout has given the earlier ones their time.
    const left = APP_LIMITS.lateWriteMs / 2 - (performance.now() - this.#lastQuickAt);
    this.#noteLateWrite(await state.change(Math.max(left, settleMs, LAST_WRITE_MS / 2)));
  }

  #keep(faultCase: FaultCase, visit: Visit | undefined): void {
    const { guard, visitor } = this;
    if (!visit) {
      throw new CannotRun(
        `${visitor.route.name} stopped asking for ${guard.name}, so the faults cannot reach it.`,
        'Have "reset" empty its caches and close its circuit breaker, or use "reset: restart".',
      );
    }
    // A fault that needs a second page, say, has nothing to do on a list of one.
    if (visit.trouble || wasServed(faultCase.fault, guard, visit)) {
      this.#trials.push({ faultCase, visit });
    } else if (faultCase.fault.needs === undefined) {
      throw new CannotRun(
        `The fault ${faultCase.fault.name} was not served.`,
        'See that nothing else uses this emulator.',
      );
    }
  }

  #report(): void {
    const { findings, guard } = this;
    const { check } = guard.target;
    let unmarked: Trial | undefined;
    const doubtful: Fact[] = [];
    for (const trial of this.#trials) {
      const {
        faultCase: { id, level, title, fault },
        visit,
      } = trial;
      const refused = visit.trouble
        ? [troubleBreach(visit.trouble)]
        : guard.isOpenIn(visit)
          ? []
          : [REFUSED_A_GRANT];
      const breaches = fault.grants ? refused : breachesIn(visit, [guard]);
      findings.addFinding({ name: id, level, title, check, breaches, advice: fault.advice }, visit);
      const isJudged = fault.level === 'must' && breaches.length === 0;
      if (isJudged && unmarkedIn(visit, guard).length > 0) unmarked ??= trial;
      if (!fault.grants && breaches.length === 0) doubtful.push(...guard.doubtfulIn(visit));
    }
    if (doubtful.length > 0) findings.gaps.push(doubtAbout(doubtful, findings.route.name));
    if (guard.marks.length > 0 && this.#trials.length > 0) {
      findings.add(
        'app/unmarked',
        check,
        unmarked ? unmarkedIn(unmarked.visit, guard) : [],
        unmarked?.visit,
      );
    }
    if (this.#lateWrites.size > 0) {
      const fix = 'Start the work only after a grant.';
      const problem = 'The app changed its data a moment after a refusal.';
      findings.add('app/no-effect', check, [{ ...writeBreach(this.#lateWrites), problem, fix }]);
    }
    if (this.#isCutShort) {
      findings.gaps.push({
        what: `The remaining faults on ${guard.name} in ${findings.route.name}, as the app keeps failing to answer.`,
        remedy: 'Mend that first.',
      });
    }
  }
}
