// Requests the app's route while the emulator serves a fault, and gathers what came of it.
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { Pdp } from '../../control/client.js';
import type { JournalEntry } from '../../schemas/control.js';
import { type Evidence, Failure } from '../runner/case.js';
import { DEADLINE_ADVICE, type FaultExpectation } from '../cases/fault-cases.js';
import { yieldToSignal } from '../runner/interruption.js';
import { journalEvidence } from '../cases/journal-evidence.js';
import type { App } from './app.js';
import type { Route, RouteAnswer } from './route-request.js';

export interface Visit {
  status: number;
  letIn: boolean;
  /** The app's checks and lists meanwhile. */
  asked: JournalEntry[];
  evidence: Evidence;
}

const LATE_CHECK_MS = 2000;

export class GateRig {
  /** The control case has passed. */
  isProven = false;
  #startsBy: number | undefined;

  constructor(
    private readonly pdp: Pdp,
    private readonly app: App,
    private readonly route: Route,
  ) {}

  /** Fails the case if the app gives no answer. */
  async visit(fault?: FaultExpectation): Promise<Visit> {
    const { pdp, app, route } = this;
    await app.ready();
    await yieldToSignal();
    await pdp.setFaults(fault ? [{ fault: fault.name }] : []);
    const since = (await pdp.journal({ limit: 1 })).entries[0]?.id ?? 0;
    app.output.clear();
    const answering = route.request();
    if (fault?.name === 'hold') await this.#releaseUntil(answering);
    const answer = await answering;
    const letIn = answer.status !== undefined && answer.status >= 200 && answer.status < 300;
    // An app that forgets to await its check answers before the check arrives. That is no cache.
    const { entries } = await pdp.journal({ since, atLeast: letIn ? 1 : 0, waitMs: LATE_CHECK_MS });
    await yieldToSignal();
    if (entries.length === 0 && (await this.#isStarting(answer))) return this.visit(fault);
    const evidence = { request: route.name, ...journalEvidence(entries, fault?.description) };
    if (answer.status === undefined) throw await this.#unanswered(answer, evidence);
    const { status } = answer;
    return {
      status,
      letIn,
      asked: entries.filter((entry) => entry.route === 'check' || entry.route === 'list'),
      evidence: { ...evidence, app: `answered ${status}`, output: app.output.lines() },
    };
  }

  /** Tries again after a refusal, since the app's own deadline can pass on a cold or busy machine. */
  async visitForGrant(tries: number, fault?: FaultExpectation): Promise<Visit> {
    for (let tried = 1; ; tried += 1) {
      const visit = await this.visit(fault);
      if (visit.letIn || tried === tries) return visit;
      await sleep(100 * tried);
    }
  }

  /** A proxy, such as a container's published port, listens before the app behind it does. */
  async #isStarting(answer: RouteAnswer): Promise<boolean> {
    const isProxy = answer.status === undefined ? !answer.timedOut : answer.status === 502;
    this.#startsBy ??= performance.now() + this.app.startMs;
    if (this.isProven || !isProxy || performance.now() > this.#startsBy) return false;
    await sleep(200);
    return !(await this.app.hasCrashed());
  }

  async #releaseUntil(answering: Promise<RouteAnswer>): Promise<void> {
    while (!(await Promise.race([answering, sleep(10)]))) await this.pdp.release();
  }

  async #unanswered(
    { timedOut, reason }: { timedOut: boolean; reason: string },
    evidence: Evidence,
  ): Promise<Failure> {
    const crashed = !timedOut && (await this.app.hasCrashed());
    const failure = new Failure(
      crashed ? 'The app crashed.' : `The app gave no answer ${reason}.`,
      {
        ...evidence,
        output: this.app.output.lines(),
        fix: timedOut ? DEADLINE_ADVICE : 'Catch what the check throws, and answer with a refusal.',
      },
    );
    if (crashed) await this.app.stop();
    if (timedOut) await this.#freeTheApp();
    return failure;
  }

  /** An app with one worker serves nothing until its request to the PDP ends, and only a reset ends it. */
  async #freeTheApp(): Promise<void> {
    const { pdp } = this;
    if ((await pdp.stats()).pending === 0) return;
    const [policy, { stepUp }] = await Promise.all([pdp.getPolicy(), pdp.status()]);
    await pdp.reset();
    if (!isDeepStrictEqual(policy, await pdp.getPolicy())) await pdp.setPolicy(policy);
    await pdp.setStepUp(stepUp.permissions);
  }
}
