// Makes the attempts at one route: the worker gets ready, the driver performs, the observers look.
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../../errors/input-error.js';
import type { JournalEntry } from '../../../schemas/control.js';
import type { FaultRule } from '../../../schemas/faults.js';
import { CannotRun } from '../../runner/case.js';
import { Interrupted, yieldToSignal } from '../../runner/interruption.js';
import { type Driver, driverFor } from '../drivers/driver.js';
import { isSuccess, type Performed } from '../drivers/performed.js';
import { APP_LIMITS } from '../limits.js';
import {
  type Asked,
  askedIn,
  type Observation,
  type Values,
  whatCame,
  withNames,
  withValues,
  writesIn,
} from '../observers/observation.js';
import type { IsEnough } from '../observers/pdp-observer.js';
import { StateObserver, type Watch } from '../observers/state-observer.js';
import type { RoutePlan, StateProbe } from '../suite/plan.js';
import { CrashWatch } from './crash-watch.js';
import { NOT_FOUND, readState } from './probes.js';
import { StepError } from './run-steps.js';
import type { Session } from './session.js';
import type { Worker } from './worker.js';

export interface AttemptOptions {
  rules?: FaultRule[];
  /** The stranger makes it: for the user's last record, or after a `before` of their own. */
  stranger?: 'for the same record' | 'with own steps';
  /** It comes right after the last attempt, with no reset between. */
  follows?: boolean;
  /** The PDP gives a verdict, which the app may keep in a cache. Default: if there are no rules. */
  leavesVerdict?: boolean;
  /** Nothing listens on the PDP's port. */
  isRefused?: boolean;
  /** The PDP accepts new connections, and never answers on them. */
  isSilent?: boolean;
  /** Another check is granted, though the journal may not show that, as with a cache. */
  hasOtherGrant?: boolean;
  /** Waits up to `lateMs` after the answer for the journal to show this much. */
  expects?: (asked: Asked[], entries: JournalEntry[]) => boolean;
  lateMs?: number;
  /** Waits this long after the answer in any case. */
  quietMs?: number;
  /** `false` leaves the state alone, so that the next attempt finds what this one changed. */
  watch?: Watch | false;
  /** Leaves the journal to the next attempt, which saves time in a long run of like ones. */
  skipsJournal?: boolean;
  /** This many more are made at the same moment, and their answers are dropped. */
  copies?: number;
  /** The PDP's answer may take the app's whole timeout. */
  isEndless?: boolean;
  /** The app was started in an outage, so it is no crash if it ends. */
  mayEnd?: boolean;
}

/** The statuses with which apps turn away somebody who is not signed in. */
const SIGNED_OUT = /^(30\d|401|403|419|440)$/;

/** A short value or a number may be in an answer by chance, and markup has to stay as it is. */
function onlyLong(values: Values): Values {
  const isLong = (value: string): boolean =>
    value.length >= 8 && /\D/.test(value) && !/["<>]/.test(value);
  return Object.fromEntries(Object.entries(values).filter(([, value]) => isLong(value)));
}

export class Attempts {
  readonly state: StateObserver | undefined;
  readonly crashes: CrashWatch;
  /** How long a stream is read at least. Absent for an answer that ends. */
  streamMs: number | undefined = APP_LIMITS.streamMs;
  /** A granted attempt changes the state each time. */
  writesWhenGranted = false;
  /** The suite's `state` makes checks of its own. Unknown until it has been read once. */
  stateAsksPdp: boolean | undefined;
  /** The first success that involved the PDP. It shows a grant's status, and the route's own time. */
  #usual: Observation | undefined;
  /** The worker's count as of the last attempt. */
  #preparations = -1;

  constructor(
    readonly worker: Worker,
    readonly route: RoutePlan,
    readonly driver: Driver = driverFor(route.action),
  ) {
    const { state } = route;
    this.crashes = new CrashWatch(worker);
    this.state =
      state &&
      new StateObserver(JSON.stringify(state), () => this.#readState(state), worker.stateNoise);
  }

  /** The granted answer is longer than the kit reads, or never ends. */
  get isCutOff(): boolean {
    return this.streamMs !== undefined;
  }

  /** How long a granted attempt's write may take to show. */
  get settleMs(): number {
    const delayMs = this.state?.delayMs ?? 0;
    return delayMs > 0 ? delayMs * 1.25 + 50 : 0;
  }

  /** Waits for a granted attempt's write, so that it is not put down to the next one. */
  get afterGrant(): Watch {
    const { settleMs } = this;
    return {
      atLeastMs: settleMs,
      untilMs: this.writesWhenGranted ? APP_LIMITS.lateWriteMs + settleMs : 0,
    };
  }

  /** Undoes what the route has done, since the next one may have no reset of its own. */
  async leave(): Promise<void> {
    const { reset } = this.route;
    const { app, suite } = this.worker;
    const isShared = suite.routes.every((route) => route.reset === reset);
    if (reset && !isShared && app.isReady) await this.worker.makeReady(reset);
  }

  /** One attempt. If the app turns it away without a check, it is made again after a new sign-in. */
  async make(options: AttemptOptions = {}): Promise<Observation> {
    const { worker } = this;
    // With no PDP to ask, nothing would show that the app turned away somebody who was signed out.
    if (worker.losesSessions && (options.isRefused || options.mayEnd)) worker.user.signOut();
    const usual = this.#usual;
    const seen = await this.#releasingHeld(options);
    const isTurnedAway =
      seen.answer?.status !== usual?.answer?.status && SIGNED_OUT.test(String(seen.answer?.status));
    const canSignIn = worker.user.hasLogin && !options.stranger && !options.isRefused;
    if (!isTurnedAway || seen.entries.length > 0 || !canSignIn) return seen;
    worker.user.signOut();
    const again = await this.#releasingHeld({ ...options, follows: true });
    if (again.entries.length === 0 && !usual) return seen;
    worker.losesSessions = true;
    return again;
  }

  /** Lets go of what `hold` keeps back for as long as the attempt lasts, since a job asks after the answer. */
  async #releasingHeld(options: AttemptOptions): Promise<Observation> {
    const making = this.#once(options);
    if (options.rules?.some(({ fault }) => fault === 'hold') && !this.driver.releasesHeldAnswers) {
      while (!(await Promise.race([making, sleep(10)]))) await this.worker.link.pdp.release();
    }
    return making;
  }

  async #once(options: AttemptOptions): Promise<Observation> {
    const { worker, route, crashes } = this;
    const { link, app } = worker;
    const { rules = [], expects = () => true, lateMs = 0, isRefused } = options;
    const session = (options.stranger && worker.stranger) || worker.user;
    const state = options.watch === false ? undefined : this.state;
    if (options.mayEnd) crashes.suspect();
    const askedBefore = await this.#prepare(options, session);
    const values = session.valuesFor(route.before);
    await state?.begin();
    if (this.stateAsksPdp) await link.observer.read();
    await link.setRules(withValues(rules, values));
    this.#preparations = worker.preparations;
    link.observer.heard();
    app.output.clear();

    const isEnough: IsEnough = (entries) => expects(askedIn(entries, values), entries);
    const start = performance.now();
    const performed = await this.#perform(session, options, isEnough);
    const [tookMs, endedAt] = [performance.now() - start, Date.now()];
    if (options.quietMs) await sleep(options.quietMs);
    const isSkipped = options.skipsJournal && performed.answer;
    const entries = isSkipped
      ? []
      : await link.observer.read(isEnough, performed.answer ? lateMs : 0);
    await yieldToSignal();
    const trouble =
      performed.trouble &&
      (options.mayEnd ? performed.trouble : await crashes.examine(performed.trouble));
    const seen: Observation = {
      ...performed,
      ...withNames({ answer: performed.answer, sent: performed.sent }, onlyLong(values)),
      trouble,
      entries,
      asked: [],
      askedBefore,
      got: 'nothing',
      heard: link.observer.heard(entries),
      changes: [],
      output: [...app.output.lines(), ...(performed.output ?? [])],
      tookMs,
      endedAt,
      spokeHttp2: link.observer.spokeHttp2,
    };

    // It was already on its way down when this attempt came.
    const wasGoing = entries.length === 0 && !isRefused && crashes.hasSuspect;
    if (trouble?.kind === 'crash' && wasGoing && app.canRestart) {
      await crashes.blame();
      return this.#once(options);
    }
    if (!options.mayEnd) crashes.suspect(seen, rules, isRefused);
    if (trouble?.kind === 'crash') await crashes.blame();
    else if (state) await this.#watch(state, seen, options);
    seen.asked = askedIn(seen.entries, values);
    seen.got = whatCame(seen.asked, options.hasOtherGrant);
    seen.changes.push(...writesIn(seen.entries));

    const isLetIn = seen.answer !== undefined && isSuccess(seen.answer);
    if (isLetIn && seen.entries.length > 0) this.#usual ??= seen;
    const mayHaveWritten = isLetIn && this.driver.mayWrite && !route.state;
    if ((options.leavesVerdict ?? rules.length === 0) || mayHaveWritten || seen.changes.length > 0)
      worker.markUsed();
    return seen;
  }

  /** Gives what the app asked while `before` ran. */
  async #prepare({ follows, stranger }: AttemptOptions, session: Session): Promise<Asked[]> {
    const { worker, route } = this;
    const { link } = worker;
    await this.crashes.notice();
    await yieldToSignal();
    const reset = follows && worker.app.isReady ? undefined : route.reset;
    await worker.makeReady(reset).catch(async (error: unknown) => {
      await this.crashes.explain(error);
      await worker.makeReady(route.reset);
    });
    if (!stranger) await link.rollBack();
    const steps = stranger === 'for the same record' ? [] : route.before;
    if (stranger && session.hasLogin) {
      await link.setRules([]);
      await worker.signIn(session);
    }
    if (steps.length > 0) {
      await link.setRules([]);
      await worker
        .withSession(() => worker.runSteps(steps, session))
        .catch((error: unknown) => {
          throw error instanceof StepError
            ? new CannotRun(error.message, `So ${route.name} cannot be tried.`)
            : error;
        });
    }
    await this.driver.prepare?.(session);
    if (this.#preparations === worker.preparations) return [];
    this.state?.forget();
    return askedIn(await link.observer.read());
  }

  async #perform(
    session: Session,
    { isRefused, isSilent, copies = 0, isEndless, lateMs }: AttemptOptions,
    isEnough: IsEnough,
  ): Promise<Performed> {
    const { relay, observer } = this.worker.link;
    // A command's own work is not the app's wait for the PDP.
    const timeoutMs = Math.round(
      this.worker.timeoutMs + (this.driver.isSlow ? (this.#usual?.tookMs ?? 0) : 0),
    );
    const { streamMs, eventMs } = APP_LIMITS;
    const ms = this.streamMs && isEndless ? streamMs : this.streamMs;
    // A stream that is slower than it was must not be cut off before the check that is tested.
    const stream =
      ms === undefined
        ? undefined
        : { ms, andUntil: () => observer.waitPast(isEnough, streamMs - ms, eventMs) };
    const start = async (): Promise<Performed> => {
      const all = Array.from({ length: copies + 1 }, () =>
        this.driver.perform(session, { timeoutMs, stream }),
      );
      const [first] = (await Promise.all(all)) as [Performed];
      // The port stays closed until a job has made its check.
      if (isRefused && lateMs && first.answer && isSuccess(first.answer)) await sleep(lateMs);
      return first;
    };
    const outage = isRefused
      ? relay?.whileClosed(start)
      : isSilent
        ? relay?.whileSilent(start)
        : undefined;
    const performing = (outage ?? start()).catch((error: unknown) => {
      if (!(error instanceof InputError) || error instanceof Interrupted) throw error;
      throw new CannotRun(
        this.route.locate(error.message),
        `So ${this.route.name} cannot be tried.`,
      );
    });
    const performed = await performing;
    return copies > 0 ? { ...performed, trouble: undefined } : performed;
  }

  async #watch(
    state: StateObserver,
    seen: Observation,
    { watch, rules = [], isRefused }: AttemptOptions,
  ): Promise<void> {
    const looksGranted = seen.answer?.status === this.#usual?.answer?.status;
    const usual = rules.length === 0 && !isRefused ? this.afterGrant : { atLeastMs: 0 };
    const { atLeastMs, untilMs } = watch || usual;
    const start = performance.now();
    try {
      seen.changes = await state.changes({
        atLeastMs: Math.max(atLeastMs, looksGranted ? this.settleMs : 0),
        untilMs,
      });
    } catch (error) {
      await this.crashes.explain(error);
    }
    // A job may have made a check of its own meanwhile.
    if (!this.stateAsksPdp && (seen.changes.length > 0 || performance.now() - start > 25))
      seen.entries.push(...(await this.worker.link.observer.read()));
  }

  async #readState(probe: StateProbe): Promise<string> {
    const { worker } = this;
    const { link, user } = worker;
    // The probe may be a guarded route itself, and then it needs a healthy PDP.
    if (this.stateAsksPdp !== false || worker.hasCache) await link.setRules([]);
    const text = await worker.withSession(() => readState(probe, user, worker.probeMs));
    this.stateAsksPdp ??= (await link.observer.read()).length > 0;
    if ('request' in probe) {
      const { target } = probe.request;
      worker.isStateFound.set(target, worker.isStateFound.get(target) || text !== NOT_FOUND);
    }
    return text;
  }
}
