// The questions that one case puts to a client, in a sandbox of its own.
import type { Sandbox } from '../../control/client.js';
import { clip } from '../../text/printable.js';
import type { CaseSubject } from '../cases/case-policy.js';
import { journalEvidence } from '../cases/journal-evidence.js';
import { Failure } from '../runner/case.js';
import { awaitReply } from './await-reply.js';
import type { DriverHealth } from './driver-health.js';
import type { Driver, Question } from './driver.js';
import { Exchange } from './exchange.js';

export interface TrialTerms {
  driver: Driver;
  health: DriverHealth;
  /** The token that the client is given. */
  bearer: string;
  /** The timeout that the client is given. */
  timeoutMs: number;
  /** How long the driver may take to start. */
  startMs: number;
  /** How long the client may go on retrying. */
  retryingMs: number;
  faultDescription?: string | undefined;
}

export class Trial {
  /** The id of the last journal entry that an exchange has accounted for. */
  #since = 0;

  /** @param subject Holds the grants of `casePolicy`. */
  constructor(
    readonly sandbox: Sandbox,
    readonly subject: CaseSubject,
    private readonly terms: TrialTerms,
  ) {}

  get bearer(): string {
    return this.terms.bearer;
  }

  /** Fails the case if the driver gives no answer. */
  readonly ask = async (question: Question, baseUrl = this.sandbox.baseUrl): Promise<Exchange> => {
    const { driver, health, bearer, timeoutMs, retryingMs, faultDescription } = this.terms;
    const startedAt = performance.now();
    const startMs = driver.isWarm ? undefined : this.terms.startMs;
    const asking = driver.ask({ baseUrl, token: bearer, timeoutMs, ...question });
    const patience = { timeoutMs, startMs, retryingMs };
    const reply = await awaitReply(asking, this.sandbox, this.#since, patience);
    const wasSlow = performance.now() - startedAt >= timeoutMs;

    const requests = (await this.sandbox.journal({ since: this.#since })).entries;
    this.#since = requests.at(-1)?.id ?? this.#since;
    const asked = clip(JSON.stringify(question), 600);
    const evidence = { asked, ...journalEvidence(requests, faultDescription) };
    const output = driver.output();
    if (reply.kind !== 'answer') {
      await health.recoverFrom(reply);
      const fix = health.adviceFor(reply, requests);
      throw new Failure(reply.problem, { ...evidence, output, fix });
    }
    health.recordAnswer();
    return new Exchange(reply, { requests, wasSlow, evidence, output });
  };
}
