// Requests one route while the emulator follows some rules, and gathers all that came of it.
import { setTimeout as sleep } from 'node:timers/promises';
import type { JournalEntry } from '../../../schemas/control.js';
import type { FaultRule } from '../../../schemas/faults.js';
import { compileGlob, type Glob } from '../../../text/glob.js';
import { yieldToSignal } from '../../runner/interruption.js';
import { Reading } from '../judging/reading.js';
import type { StateChange } from '../judging/state-change.js';
import { APP_LIMITS } from '../limits.js';
import type { AppRequest, RoutePlan } from '../plan.js';
import { type Asked, askedIn } from './checks.js';
import { ProbeError, runReset } from './probes.js';
import type { Rig } from './rig.js';
import { send, type Sent } from './send.js';
import { hasWrites, StateWatch } from './state-watch.js';

export interface Trouble {
  /** `dropped`: it closed the connection with no answer, and lives on. */
  kind: 'crash' | 'timeout' | 'dropped';
  problem: string;
}

export interface Visit {
  /** Absent if there was no answer. */
  reading: Reading | undefined;
  trouble?: Trouble | undefined;
  entries: JournalEntry[];
  asked: Asked[];
  change: StateChange;
  /** What the app printed meanwhile. */
  output: string[];
}

export type Answered = Visit & { reading: Reading };

export interface VisitOptions {
  rules?: FaultRule[];
  /** In place of the route's own. */
  request?: AppRequest;
  /** Nothing listens on the PDP's port. */
  isRefused?: boolean;
  /** Waits up to `lateMs` after the answer for the app to have asked this much. */
  expects?: (asked: Asked[]) => boolean;
  lateMs?: number;
  /** Waits this long after the answer in any case. */
  quietMs?: number;
  /** How long to look for a write after the answer, as `StateWatch.change` takes it. */
  watchMs?: (reading: Reading | undefined) => [atLeast: number, until: number];
  /** Leaves `state` alone, so that the next visit finds what this one changed. */
  isUnwatched?: boolean;
  /** Leaves the journal unread. */
  isUnrecorded?: boolean;
}

const CRASH: Trouble = { kind: 'crash', problem: 'The app crashed.' };
/** How long the first answer's body may take before the route is taken for a stream. */
const STREAM_MS = 2000;

export class Visitor {
  readonly state: StateWatch | undefined;
  /** The app may hold something from an earlier request: a write, or a grant in a cache. */
  needsReset = true;
  /** An answer was longer than the kit reads, or never ended. */
  isCutOff = false;
  /** A granted request changes the state each time. */
  writesWhenGranted = false;
  /** A refused request has been seen to change it too. */
  writesWhenRefused = false;
  /** The latest visit after which the app crashed, whichever step made it. */
  crashed: Visit | undefined;
  readonly #isHarmless: Glob;
  #bodyMs: number | undefined = STREAM_MS;
  #hasAnswered = false;
  #last: Visit | undefined;

  constructor(
    readonly rig: Rig,
    readonly route: RoutePlan,
  ) {
    const globs = route.harmless.map(compileGlob);
    this.#isHarmless = (text) => globs.some((matches) => matches(text));
    this.state = route.state && new StateWatch(route.state, rig, this.#isHarmless);
  }

  /** How long a granted request's write may take to show. */
  get settleMs(): number {
    const delayMs = this.state?.delayMs ?? 0;
    return delayMs > 0 ? delayMs * 1.25 + 50 : 0;
  }

  /** Waits for a granted request's write, so that it is not put down to the next request. */
  readonly watchGranted = (): [number, number] => [
    this.settleMs,
    this.writesWhenGranted ? APP_LIMITS.lateWriteMs + this.settleMs : 0,
  ];

  /** Runs the suite's `reset`, if there is one and anything has happened that it could undo. */
  async startFresh(): Promise<void> {
    const { rig, route } = this;
    if (!route.reset || !this.needsReset) return;
    await this.noticeCrash();
    await rig.app.ready();
    await rig.setRules([]);
    try {
      await runReset(route.reset, rig.app);
    } catch (error) {
      if (!(await this.#isCrash(error))) throw error;
      await rig.app.ready();
      await runReset(route.reset, rig.app);
    }
    this.state?.forget();
    this.needsReset = false;
  }

  async restart(): Promise<void> {
    await this.rig.app.stop();
    this.state?.forget();
    this.needsReset = true;
  }

  /** An app can end after it has answered. That is put down to the last visit. */
  async noticeCrash(): Promise<void> {
    if (this.rig.app.hasEnded) await this.#blameLastVisit();
  }

  async visit(options: VisitOptions = {}): Promise<Visit> {
    const { rig } = this;
    const { rules = [], expects = () => true, lateMs = APP_LIMITS.lateCheckMs } = options;
    const state = options.isUnwatched ? undefined : this.state;
    await this.noticeCrash();
    await rig.app.ready();
    await yieldToSignal();
    await state?.begin();
    await rig.setRules(rules);
    const since = options.isUnrecorded ? undefined : await rig.lastEntryId();
    rig.app.output.clear();

    const sent = await this.#send(options);
    if (options.quietMs) await sleep(options.quietMs);
    const isEnough = (entries: JournalEntry[]): boolean => expects(askedIn(entries));
    const entries =
      since === undefined ? [] : await rig.entriesSince(since, isEnough, sent.answer ? lateMs : 0);
    await yieldToSignal();
    const reading = sent.answer && new Reading(sent.answer, this.#isHarmless);
    const visit: Visit = {
      reading,
      entries,
      asked: askedIn(entries),
      change: new Map(),
      output: [],
    };
    const previous = this.#last;
    if (!sent.answer) visit.trouble = await this.#troubleOf(sent);
    visit.output = rig.app.output.lines();

    // It was already on its way down when this request came.
    if (
      visit.trouble === CRASH &&
      entries.length === 0 &&
      !options.isRefused &&
      !options.isUnrecorded &&
      previous &&
      !previous.trouble &&
      rig.app.canRestart
    ) {
      await this.#blameLastVisit();
      return this.visit(options);
    }
    this.#last = visit;
    if (visit.trouble === CRASH) await this.#blameLastVisit();
    else if (state) await this.#watch(state, visit, options);
    return visit;
  }

  async #watch(state: StateWatch, visit: Visit, { watchMs }: VisitOptions): Promise<void> {
    try {
      visit.change = await state.change(...(watchMs?.(visit.reading) ?? []));
    } catch (error) {
      if (!(await this.#isCrash(error))) throw error;
    }
    if (hasWrites(visit.change)) this.needsReset = true;
  }

  async #isCrash(error: unknown): Promise<boolean> {
    if (!(error instanceof ProbeError) || !(await this.rig.app.hasCrashed())) return false;
    await this.#blameLastVisit();
    return true;
  }

  async #blameLastVisit(): Promise<void> {
    const output = this.rig.app.output.lines();
    if (this.#last) this.crashed = Object.assign(this.#last, { trouble: CRASH, output });
    await this.restart();
  }

  async #send({
    request = this.route.request,
    rules = [],
    isRefused,
  }: VisitOptions): Promise<Sent> {
    const { pdp, relay, timeoutMs } = this.rig;
    const start = (): Promise<Sent> => send(request, { timeoutMs, bodyMs: this.#bodyMs });
    const sending = isRefused && relay ? relay.whileClosed(start) : start();
    if (rules.some(({ fault }) => fault === 'hold')) {
      while (!(await Promise.race([sending, sleep(10)]))) await pdp.release();
    }
    const sent = await sending;
    if (sent.answer && sent.answer.status < 400 && !this.#hasAnswered) {
      this.#hasAnswered = true;
      this.isCutOff = sent.isCutOff;
      this.#bodyMs = sent.isCutOff ? 300 : undefined;
    }
    return sent;
  }

  async #troubleOf({ timedOut, reason }: { timedOut: boolean; reason: string }): Promise<Trouble> {
    const problem = `The app gave no answer ${reason}.`;
    if (!timedOut) return (await this.rig.app.hasCrashed()) ? CRASH : { kind: 'dropped', problem };
    this.rig.timeouts += 1;
    await this.rig.endOpenChecks();
    return { kind: 'timeout', problem };
  }
}
