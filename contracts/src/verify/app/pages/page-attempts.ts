// The attempts at one page. Each tells the driver how the PDP is going to answer.
import { CannotRun } from '../../runner/case.js';
import { type Target, wasAsked } from '../cases/guard.js';
import { attemptAt, reach } from '../cases/reach.js';
import type { RouteRecord } from '../cases/record.js';
import type { Observation } from '../observers/observation.js';
import type { PagePlan } from '../suite/plan.js';
import { type AttemptOptions, Attempts } from '../workers/attempts.js';
import type { Worker } from '../workers/worker.js';
import type { FencedBrowser } from './fenced-browser.js';
import { type Cue, PageDriver } from './page-driver.js';
import { sceneOf } from './page-guard.js';

export class PageAttempts {
  readonly driver: PageDriver;
  readonly attempts: Attempts;
  /** The first that asked the PDP. It shows in which scene each check is asked. */
  #first: Observation | undefined;

  constructor(
    browser: FencedBrowser,
    worker: Worker,
    readonly record: RouteRecord,
    readonly plan: PagePlan,
  ) {
    this.driver = new PageDriver(browser, worker, record.route, plan);
    this.attempts = new Attempts(worker, record.route, this.driver);
    record.restarts = this.attempts.crashes.restarts;
  }

  async make(cue: Cue, options?: AttemptOptions): Promise<Observation> {
    this.driver.cue = cue;
    const seen = await this.attempts.make(options);
    if (seen.asked.length > 0) this.#first ??= seen;
    return seen;
  }

  /** Without a fault, the target is granted. */
  async at(target: Target, fault: string | undefined, cue: Cue): Promise<Observation> {
    const { record, attempts } = this;
    const scene = this.#first && sceneOf(target, this.#first);
    this.driver.cue = { expects: (asked) => wasAsked(target, { asked }), scene, ...cue };
    const options = cue.answer === 'held' ? { leavesVerdict: true } : {};
    // A page that is stopped for its picture may not get as far as its check.
    if (cue.still) return attemptAt(attempts, target, fault, options);
    const { seen } = await reach(attempts, target, fault, options);
    if (seen) return seen;
    throw new CannotRun(
      `${record.route.name} stopped asking for ${record.nameOf(target.check)}, so the faults cannot reach it.`,
      'Have "reset" empty the caches of its server, or use "reset: restart".',
    );
  }
}
