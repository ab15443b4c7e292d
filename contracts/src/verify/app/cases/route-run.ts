// All the cases for one route, in order.
import { groupBy } from '../../../group-by.js';
import { APP_LIMITS } from '../limits.js';
import type { Answered } from '../observers/observation.js';
import { Attempts } from '../workers/attempts.js';
import type { Worker } from '../workers/worker.js';
import { tryAsking } from './asks.js';
import { isLetIn } from './breaches.js';
import { type AppCase, SHORT_LIST } from './catalogue.js';
import { isNamed, kindOf } from './checks.js';
import { makesADifference } from './denials.js';
import { isRowShown, isWaived } from './enforced.js';
import { fitsCheck } from './faults.js';
import { type Baseline, learnBaseline } from './grant.js';
import type { Guard } from './guard.js';
import { learnRoute } from './learn-route.js';
import { loseWrites } from './lost-write.js';
import { longOutage, outageAfterGrant, refuseConnections } from './outages.js';
import { reachGrant } from './reach.js';
import type { RouteRecord } from './record.js';
import { checkRecovery } from './recovery.js';
import { runOrStop } from './run-or-stop.js';
import type { LeftOut, Schedule } from './schedule.js';
import { sendStranger } from './stranger.js';
import { Sweep } from './sweep.js';

/** The cases that are made of what the faults showed. */
const SUMMARIES: AppCase[] = ['app/no-effect', 'app/answers', 'app/unmarked'];

export class RouteRun {
  readonly attempts: Attempts;
  /** Those whose denial makes a difference. */
  guards: Guard[] = [];
  /** Those of them that get every outage. */
  #inFull: Guard[] = [];
  /** The first check of the run, if it is this route's. It gets the faults that are too slow for all. */
  #thorough: Guard | undefined;

  constructor(
    worker: Worker,
    readonly record: RouteRecord,
    private readonly schedule: Schedule,
  ) {
    this.attempts = new Attempts(worker, record.route);
    record.restarts = this.attempts.crashes.restarts;
  }

  /** Everything but the long outages and the start in an outage. */
  async learnAndFault(): Promise<void> {
    const { attempts, record, schedule } = this;
    await this.#orStop(async () => {
      schedule.progress(record, 'learning');
      const first = await tryAsking(attempts, record);
      if (!first || (first.asked.length === 0 && !first.entries.some(({ write }) => write))) return;
      const baseline = await learnBaseline(attempts, first);
      if (baseline.checks.length > 0) await this.#testChecks(baseline, first);
      await loseWrites(attempts, baseline, record);
    }).finally(() => schedule.noteGuarded(record, false));
    await this.#orStop(() => attempts.leave());
  }

  async longOutages(): Promise<void> {
    const { attempts, record, schedule } = this;
    await this.#orStop(async () => {
      for (const guard of this.#inFull.filter((each) =>
        this.#isWorthTrying('app/long-outage', each),
      )) {
        if (attempts.driver.isSlow && !schedule.insistsOn('app/long-outage'))
          return void schedule.leftOut.add('slow');
        schedule.progress(record, `a long outage of ${record.nameOf(guard.target.check)}`);
        await longOutage(
          attempts,
          guard,
          record,
          schedule.isExhaustive || guard === this.#thorough,
        );
        // The next route has to find the app's circuit breaker closed, and its gRPC channel up.
        if (attempts.worker.app.canRestart) await reachGrant(attempts, guard.target);
        await attempts.leave();
      }
    });
  }

  /** A route that has stopped gets none of the later cases. */
  async #orStop(cases: () => Promise<void>): Promise<void> {
    if (!(await runOrStop(this.attempts, this.record, cases))) this.#inFull = this.guards = [];
  }

  async #testChecks(baseline: Baseline, first: Answered): Promise<void> {
    const { attempts, record, schedule } = this;
    const { route } = record;
    const { worker } = attempts;
    const denials = await learnRoute(attempts, record, baseline, first);

    const enforced = denials.guards.filter(makesADifference);
    // A check that takes nothing away is still faulted, unless it is a list's row or no check does.
    const isSpared = (guard: Guard): boolean =>
      enforced.length === 0 || typeof isRowShown(guard, enforced, route.declared) === 'boolean';
    const swept = denials.guards.filter(
      (guard) =>
        enforced.includes(guard) ||
        isNamed(route.advisory, guard.target.check) ||
        (guard.target.role === 'required' && route.declared.version === 2 && !isSpared(guard)),
    );
    this.guards = enforced.filter((guard) => !isWaived(guard, route));
    const leading = this.guards.find(
      ({ target }) => target.role === 'required' || target.role === 'alternative',
    );
    schedule.noteGuarded(record, leading !== undefined);
    if (await schedule.isFirstWithGuard(record)) this.#thorough = leading;
    const sample = this.#sampleOfRows(swept);
    for (const guard of swept) await this.#sweep(guard, sample.includes(guard));
    this.#inFull = worker.app.exists
      ? this.guards.filter((guard) => sample.includes(guard) && guard.target.role !== 'again')
      : [];

    if (this.guards.length > 0 && worker.link.relay && record.wants('app/connection-refused')) {
      await refuseConnections(attempts, this.guards, record);
    }
    for (const guard of this.#inFull.filter((each) =>
      this.#isWorthTrying('app/outage-after-grant', each),
    )) {
      await outageAfterGrant(attempts, guard, record);
    }
    const hasStranger =
      'run' in route.action ? worker.stranger?.hasLogin : worker.stranger !== undefined;
    if (!hasStranger && worker.app.exists) schedule.leftOut.add('stranger');
    if (
      hasStranger &&
      record.wants('app/stranger') &&
      (this.guards.length > 0 || denials.unreached.length > 0)
    ) {
      await sendStranger(attempts, baseline, this.guards, record);
    }
    for (const guard of this.#inFull.filter(
      ({ target }) => target.role === 'required' && record.wants('app/recovers', target.check),
    )) {
      const hasHung = record.trials.some(({ seen }) => seen.trouble?.kind === 'timeout');
      await checkRecovery(
        attempts,
        guard,
        record,
        !hasHung && !attempts.driver.isSlow && (schedule.isExhaustive || guard === this.#thorough),
      );
    }
    // The next route has to find the app's circuit breaker closed.
    if (this.#inFull[0] && this.#inFull[0].target.caching !== 'kept')
      await reachGrant(attempts, this.#inFull[0].target);
  }

  /** The first two and the last two of each list, where an app's mistakes with indexes show. */
  #sampleOfRows(guards: Guard[]): Guard[] {
    if (this.schedule.isExhaustive) return guards;
    const half = APP_LIMITS.rowsInFull / 2;
    const lists = groupBy(
      guards,
      ({ target }) => kindOf(target.check.first) + target.check.fromAsk,
    );
    return [...lists.values()].flatMap((rows) => [
      ...rows.slice(0, half),
      ...rows.slice(half).slice(-half),
    ]);
  }

  async #sweep(guard: Guard, isInFull: boolean): Promise<void> {
    const { attempts, record, schedule } = this;
    const { check, role } = guard.target;
    const wantsAll = SUMMARIES.some((name) => record.wants(name, check));
    function leaveOut(what: LeftOut): false {
      schedule.leftOut.add(what);
      return false;
    }
    const cases = schedule.faults.filter(({ name, fault }) => {
      if (!fitsCheck(fault, guard) || !(wantsAll || record.wants(name, check))) return false;
      if (fault.grants && (role === 'fallback' || !this.guards.includes(guard))) return false;
      if (schedule.insistsOn(name)) return true;
      if (!isInFull && (fault.endless || !SHORT_LIST.test(fault.name))) return leaveOut('rows');
      if ((attempts.driver.isSlow || role === 'again') && !SHORT_LIST.test(fault.name))
        return leaveOut('slow');
      if (!fault.endless) return true;
      const isItsTurn = fault.name === 'hang' || guard === this.#thorough;
      return (isItsTurn && !schedule.hasNoDeadlineBefore(record)) || leaveOut('endless');
    });
    schedule.progress(record, `${cases.length} faults on ${record.nameOf(check)}`);
    await new Sweep(attempts, guard, record).run(cases);
  }

  /** An outage case says nothing new of a check that a single error already opens. */
  #isWorthTrying(name: AppCase, guard: Guard): boolean {
    const { check } = guard.target;
    const isSettled = this.record.trials.some(
      (trial) =>
        trial.check === check &&
        [name, 'fault/status-500', 'fault/reset'].includes(trial.name) &&
        (isLetIn(guard, trial.seen) || /crash|timeout/.test(trial.seen.trouble?.kind ?? '')),
    );
    return this.record.wants(name, check) && !isSettled;
  }
}
