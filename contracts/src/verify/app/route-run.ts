// All the steps for one route, in order.
import { groupBy } from '../../group-by.js';
import { CannotRun } from '../runner/case.js';
import { kindOf } from './driving/checks.js';
import type { Rig } from './driving/rig.js';
import { Visitor } from './driving/visitor.js';
import { APP_LIMITS } from './limits.js';
import { troubleBreach } from './steps/breaches.js';
import { learnDenials } from './steps/denials.js';
import { judgeAsking, judgeDenials } from './steps/enforcement.js';
import { fitsCheck } from './steps/faults.js';
import type { AppCase, Findings } from './steps/findings.js';
import { gapsOfRoute } from './steps/gaps.js';
import { type Grant, learnGrant } from './steps/grant.js';
import type { Guard } from './steps/guard.js';
import { longOutage, outageAfterGrant, refuseConnections } from './steps/outages.js';
import { reachGrant } from './steps/reach.js';
import { sendStranger } from './steps/stranger.js';
import { type FaultCase, Sweep } from './steps/sweep.js';

/** What the routes of a run share. */
export interface Schedule {
  faults: FaultCase[];
  /** Every fault goes to every check. */
  isExhaustive: boolean;
  /** The first check of the run, which gets the faults that are too slow for all. */
  firstGuard?: Guard;
  /** The cases that `--only` names in so many words, which are run however slow they are. */
  isNamed(name: string): boolean;
  /** What was left out to save time. */
  leftOut: Set<'endless' | 'rows'>;
  progress(text: string): void;
}

/** For the rows in the middle of a list: one fault of each sort. */
const SHORT_LIST =
  /^(deny|status-500|reset|empty-object|allowed-string-false|step-up|item-.*|other-resource)$/;
/** The cases that are made of what the faults showed. */
const SUMMARIES: AppCase[] = ['app/no-effect', 'app/answers', 'app/unmarked'];

export class RouteRun {
  readonly #visitor: Visitor;
  /** Those that get every fault and every outage. */
  #inFull: Guard[] = [];

  constructor(
    rig: Rig,
    readonly findings: Findings,
    private readonly schedule: Schedule,
  ) {
    this.#visitor = new Visitor(rig, findings.route);
  }

  /** Everything but the long outages. */
  learnAndFault(): Promise<void> {
    return this.#orStop(async () => {
      const visitor = this.#visitor;
      const { findings } = this;
      this.schedule.progress(`${findings.route.name}: learning`);
      const first = await judgeAsking(visitor, findings);
      if (!first) return;
      const grant = await learnGrant(visitor, first);
      findings.checks = grant.checks;
      const denials = await learnDenials(visitor, grant);
      findings.checks = [
        ...new Set([...grant.checks, ...denials.guards.flatMap(({ target }) => target.known)]),
      ];
      findings.guards = denials.guards;
      const guards = judgeDenials(visitor, grant, denials, findings);
      findings.gaps.push(...gapsOfRoute(visitor, grant, findings));
      const sample = this.#sampleOfRows(guards);
      for (const guard of guards) await this.#sweep(guard, sample.includes(guard));

      const enforced = guards.filter(({ target }) => target.role !== 'advisory');
      this.#inFull = enforced.filter((guard) => sample.includes(guard));
      await this.#afterFaults(grant, enforced, denials.unreached.length > 0);
    });
  }

  /** These come after all else in the run, since they can leave a circuit breaker open. */
  longOutages(): Promise<void> {
    return this.#orStop(async () => {
      const { findings, schedule } = this;
      this.#visitor.state?.forget();
      for (const guard of this.#inFull.filter((each) =>
        this.#isStillOpen('app/long-outage', each),
      )) {
        schedule.progress(`${findings.route.name}: a long outage of ${guard.name}`);
        await longOutage(
          this.#visitor,
          guard,
          findings,
          schedule.isExhaustive || guard === schedule.firstGuard,
        );
      }
    });
  }

  async #orStop(steps: () => Promise<void>): Promise<void> {
    try {
      await steps();
    } catch (error) {
      if (!(error instanceof CannotRun)) throw error;
      this.#inFull = [];
      this.findings.stop(error.message);
    } finally {
      await this.#reportCrash();
    }
  }

  /** A crash counts also if it came on a request that no case is about. */
  async #reportCrash(): Promise<void> {
    const { findings } = this;
    await this.#visitor.noticeCrash();
    const { crashed } = this.#visitor;
    const isKnown = findings.list.some(({ breaches }) =>
      breaches.some(({ kind }) => kind === 'crash'),
    );
    if (crashed?.trouble && !isKnown)
      findings.add('app/answers', undefined, [troubleBreach(crashed.trouble)], crashed);
  }

  /** The first two and the last two of each list, where an app's mistakes with indexes show. */
  #sampleOfRows(guards: Guard[]): Guard[] {
    if (this.schedule.isExhaustive) return guards;
    const half = APP_LIMITS.rowsInFull / 2;
    const lists = groupBy(guards, ({ target }) => kindOf(target.check.first));
    return [...lists.values()].flatMap((rows) => [
      ...rows.slice(0, half),
      ...rows.slice(half).slice(-half),
    ]);
  }

  async #sweep(guard: Guard, isInFull: boolean): Promise<void> {
    const { findings, schedule } = this;
    const { check, role } = guard.target;
    if (role === 'required' || role === 'alternative') schedule.firstGuard ??= guard;
    const wantsAll = SUMMARIES.some((name) => findings.wants(name, check));
    const cases = schedule.faults.filter(({ id, fault }) => {
      if (!fitsCheck(fault, guard) || !(wantsAll || findings.wants(id, check))) return false;
      if (fault.grants && (role === 'fallback' || role === 'advisory')) return false;
      if (schedule.isExhaustive || schedule.isNamed(id)) return true;
      if (!isInFull && !SHORT_LIST.test(fault.name)) return this.#leaveOut('rows');
      if (!fault.endless) return true;
      const isItsTurn = fault.name === 'hang' || guard === schedule.firstGuard;
      return (
        (isItsTurn && this.#visitor.rig.timeouts < APP_LIMITS.timeouts) || this.#leaveOut('endless')
      );
    });
    schedule.progress(`${findings.route.name}: ${cases.length} faults on ${guard.name}`);
    await new Sweep(this.#visitor, guard, findings).run(cases);
  }

  #leaveOut(what: 'endless' | 'rows'): false {
    this.schedule.leftOut.add(what);
    return false;
  }

  /** An outage case says nothing new of a check that a single error already opens. */
  #isStillOpen(name: AppCase, { target: { check } }: Guard): boolean {
    const { findings } = this;
    const isSettled = findings.list.some(
      (finding) =>
        finding.check === check &&
        [name, 'app/no-effect', 'fault/status-500', 'fault/reset'].includes(finding.name) &&
        finding.breaches.some(({ kind }) => kind !== 'dropped'),
    );
    return findings.wants(name, check) && !isSettled;
  }

  async #afterFaults(grant: Grant, guards: Guard[], hasUnreached: boolean): Promise<void> {
    const visitor = this.#visitor;
    const { findings } = this;
    const { rig, route } = visitor;
    if (guards.length > 0 && rig.relay && findings.wants('app/connection-refused')) {
      const found = await refuseConnections(visitor, guards);
      if (found) findings.add('app/connection-refused', undefined, ...found);
      else
        findings.skip(
          'app/connection-refused',
          undefined,
          'A cache may keep the app from asking. Add a "reset" that empties it.',
        );
    }
    for (const guard of this.#inFull.filter((each) =>
      this.#isStillOpen('app/outage-after-grant', each),
    )) {
      await outageAfterGrant(visitor, guard, findings);
    }
    if (route.stranger && findings.wants('app/stranger') && (guards.length > 0 || hasUnreached)) {
      await sendStranger(visitor, route.stranger, grant, guards, findings);
    }
    // The next route has to find the app's circuit breaker closed.
    if (guards[0] && guards[0].target.caching !== 'kept')
      await reachGrant(visitor, guards[0].target);
  }
}
