// Puts questions to a client, each case in a sandbox of its own, and gathers what came of them.
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Pdp, Sandbox } from '../../control/client.js';
import type { JournalEntry } from '../../schemas/control.js';
import type { FaultRule } from '../../schemas/faults.js';
import { clip } from '../../text/printable.js';
import { CannotRun, type Evidence, Failure } from '../runner/case.js';
import { casePolicy, type CaseSubject, freshSubject } from '../cases/case-policy.js';
import { DEADLINE_ADVICE } from '../cases/fault-cases.js';
import { journalEvidence } from '../cases/journal-evidence.js';
import { KIT_LIMITS } from '../runner/limits.js';
import type { Driver, Question, Reply } from './driver.js';
import { createPatience } from './patience.js';

export interface Exchange {
  granted: boolean;
  /** Every request that reached the sandbox meanwhile. */
  requests: JournalEntry[];
  /** Those that were checks. */
  checks: JournalEntry[];
  /** For a case that passes. */
  note: string | undefined;
  failure(problem: string, fix: string): Failure;
  /** A failure that bad luck can explain, such as a pooled connection that had closed. */
  doubt(problem: string, fix: string): Failure;
  /** The answer took so long that the client may have timed out. */
  wasSlow: boolean;
}

export interface Trial {
  sandbox: Sandbox;
  /** Holds the grants of `casePolicy`. */
  subject: CaseSubject;
  bearer: string;
  ask(question: Question, baseUrl?: string): Promise<Exchange>;
}

export interface Setup {
  faults?: FaultRule[];
  faultDescription?: string;
  /** The answer never ends, so the client is given the short timeout. */
  endless?: boolean;
}

export interface Timing {
  timeoutMs?: number;
  startTimeoutMs?: number;
}

class Doubt extends Failure {}

const TICK_MS = 50;
const MEND_DRIVER = 'Mend the failures above, and run again.';
const PROTOCOL_ADVICE =
  'For each line read, print {"id":ID,"granted":true or false} or {"id":ID,"error":"..."} on a line of its own, and flush. Catch what the client throws.';

export class ClientRig {
  readonly #bearer = `kit-${randomBytes(8).toString('hex')}`;
  readonly #timeoutMs: number;
  readonly #startMs: number;
  #hasReplied = false;
  #silences = 0;
  #failedStarts = 0;

  constructor(
    private readonly pdp: Pdp,
    private readonly driver: Driver,
    { timeoutMs = KIT_LIMITS.timeoutMs, startTimeoutMs = KIT_LIMITS.startMs }: Timing,
  ) {
    this.#timeoutMs = timeoutMs;
    this.#startMs = startTimeoutMs;
  }

  /** Runs `body` in a new sandbox, and after a doubt once more, with a roomy timeout. */
  async trial<T>(setup: Setup, body: (trial: Trial) => Promise<T>): Promise<T> {
    if (this.#failedStarts >= KIT_LIMITS.failedStarts)
      throw new CannotRun('The driver never answered.', MEND_DRIVER);
    if (this.#silences >= KIT_LIMITS.unansweredLines) {
      throw new CannotRun(
        `The driver left ${this.#silences} lines unanswered, so the run was cut short.`,
        MEND_DRIVER,
      );
    }
    const roomy = KIT_LIMITS.roomyTimeoutMs;
    try {
      return await this.#once(setup, setup.endless ? this.#timeoutMs : roomy, body);
    } catch (error) {
      if (error instanceof Doubt) return this.#once(setup, roomy, body);
      throw error;
    }
  }

  close(): Promise<void> {
    return this.driver.stop();
  }

  async #once<T>(setup: Setup, timeoutMs: number, body: (trial: Trial) => Promise<T>): Promise<T> {
    const subject = freshSubject();
    const policy = casePolicy(subject);
    const sandbox = await this.pdp.createSandbox({ policy, faults: setup.faults });
    let since = 0;

    const ask: Trial['ask'] = async (question, baseUrl = sandbox.baseUrl) => {
      const startedAt = performance.now();
      const startMs = this.driver.isWarm ? undefined : this.#startMs;
      const asking = this.driver.ask({ baseUrl, token: this.#bearer, timeoutMs, ...question });
      const reply = await this.#wait(asking, sandbox, since, timeoutMs, startMs);
      const wasSlow = performance.now() - startedAt >= timeoutMs;
      const requests = (await sandbox.journal({ since })).entries;
      since = requests.at(-1)?.id ?? since;
      const seen: Evidence = {
        asked: clip(JSON.stringify(question), 600),
        ...journalEvidence(requests, setup.faultDescription),
      };
      const output = this.driver.output();
      if (reply.kind !== 'answer') {
        const fix = await this.#recover(reply.kind, requests);
        throw new Failure(reply.problem, { ...seen, output, fix });
      }
      this.#hasReplied = true;
      const { granted, error } = reply;
      const threw = error === undefined ? undefined : `threw: ${error}`;
      const client = granted ? 'granted' : (threw ?? 'did not grant');
      return {
        granted,
        requests,
        checks: requests.filter(({ route }) => route === 'check'),
        note: threw && `The client ${threw}`,
        wasSlow,
        failure: (problem, fix) => new Failure(problem, { ...seen, client, output, fix }),
        doubt: (problem, fix) => new Doubt(problem, { ...seen, client, output, fix }),
      };
    };

    try {
      return await body({ sandbox, subject, bearer: this.#bearer, ask });
    } finally {
      await sandbox.close();
    }
  }

  async #wait(
    asking: Promise<Reply>,
    sandbox: Sandbox,
    since: number,
    timeoutMs: number,
    startMs: number | undefined,
  ): Promise<Reply> {
    const retryingMs = KIT_LIMITS.retryingMs + 4 * this.#timeoutMs;
    const patience = createPatience({ timeoutMs, startMs, retryingMs });
    // It can fail while the journal is being read, when nothing awaits it.
    asking.catch(() => {});
    for (let before = performance.now(); ;) {
      const reply = await Promise.race([asking, sleep(TICK_MS)]);
      if (reply) return reply;
      const [newest] = (await sandbox.journal({ since, limit: 1 })).entries;
      if (newest?.fault === 'hold') await sandbox.release();
      // Time in which the kit itself did not get to run is not held against the client.
      const elapsedMs = Math.min(performance.now() - before, 5 * TICK_MS);
      before = performance.now();
      const problem = patience(elapsedMs, newest, newest ? newest.id - since : 0);
      if (problem) return { kind: 'silent', problem };
    }
  }

  /** Readies the driver for the next case, and says what its author should change. */
  async #recover(kind: Reply['kind'], requests: JournalEntry[]): Promise<string> {
    if (kind === 'malformed') return PROTOCOL_ADVICE;
    await this.driver.stop();
    if (kind === 'silent') this.#silences += 1;
    if (!this.#hasReplied) {
      // Waiting out a silent driver a second time would take long and tell nothing new.
      this.#failedStarts += kind === 'silent' ? KIT_LIMITS.failedStarts : 1;
    }
    if (kind === 'ended') return PROTOCOL_ADVICE;
    if (requests.length === 0 && !this.#hasReplied) {
      return `${PROTOCOL_ADVICE} If it is only slow to start, raise --start-timeout.`;
    }
    if (requests.length > 3) return 'Limit the retries and redirects, and deny after the last.';
    return requests.at(-1)?.pending ? DEADLINE_ADVICE : PROTOCOL_ADVICE;
  }
}
