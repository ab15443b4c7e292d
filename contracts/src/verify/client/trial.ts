// The questions that one case puts to a client, in a sandbox of its own.
import type { Sandbox } from '../../control/client.js';
import { clip } from '../../text/printable.js';
import type { CaseSubject } from '../cases/case-policy.js';
import { journalEvidence } from '../cases/journal-evidence.js';
import { CaseFailure } from '../runner/case.js';
import { awaitReplies } from './await-replies.js';
import type { ClientDialect } from './client-dialects.js';
import type { DriverHealth } from './driver-health.js';
import type { Driver, Question, Reply } from './driver.js';
import { Exchange, itemsOf } from './exchange.js';

export interface TrialTerms {
  dialect: ClientDialect;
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

/** A question that has gone to the driver, and whose reply has not been collected. */
export interface Sent {
  question: Question;
  reply: Promise<Reply>;
  at: number;
  /** How long the driver may take to start, if it had to. */
  startMs: number | undefined;
}

export class Trial {
  /** All that have ended so far. */
  readonly exchanges: Exchange[] = [];
  /** The id of the last journal entry that an exchange has accounted for. */
  #since = 0;

  /** @param subject Holds the grants of `casePolicy`. */
  constructor(
    readonly sandbox: Sandbox,
    readonly subject: CaseSubject,
    private readonly terms: TrialTerms,
  ) {}

  get dialect(): ClientDialect {
    return this.terms.dialect;
  }

  get bearer(): string {
    return this.terms.bearer;
  }

  /** Fails the case if the driver gives no answer. */
  readonly ask = async (question: Question, baseUrl?: string): Promise<Exchange> => {
    const [exchange] = await this.collect([this.send(question, baseUrl)]);
    return exchange as Exchange;
  };

  send(given: Question, baseUrl = this.sandbox.baseUrl): Sent {
    const { dialect, driver, bearer, timeoutMs } = this.terms;
    const question =
      'query' in given ? { query: { ...dialect.requiredFields, ...given.query } } : given;
    const startMs = driver.isWarm ? undefined : this.terms.startMs;
    const at = performance.now();
    const reply = driver.ask({ baseUrl, token: bearer, timeoutMs, ...question });
    // It can fail before `collect` awaits it.
    reply.catch(() => {});
    return { question, reply, at, startMs };
  }

  /** Whether `count` queries reach the PDP before any of `sent` has its reply, and within `waitMs`. */
  async untilAsked(count: number, sent: Sent[], waitMs: number): Promise<boolean> {
    const deadline = performance.now() + waitMs;
    let hasReply = false;
    const anyReply = Promise.race(sent.map(({ reply }) => reply)).then(
      () => void (hasReply = true),
    );
    const filter = { since: this.#since, route: 'check' } as const;
    for (let atLeast = 1; ;) {
      const left = Math.max(0, Math.ceil(deadline - performance.now()));
      const { entries } =
        (await Promise.race([
          anyReply,
          this.sandbox.journal({ ...filter, atLeast, waitMs: left }),
        ])) ?? (await this.sandbox.journal(filter));
      if (entries.flatMap(itemsOf).length >= count) return true;
      if (hasReply || entries.length < atLeast) return false;
      atLeast = entries.length + 1;
    }
  }

  /** One exchange for each of `sent`, in that order. They share the requests that were made meanwhile. */
  async collect(sent: Sent[]): Promise<Exchange[]> {
    const { dialect, driver, health, timeoutMs, retryingMs, faultDescription } = this.terms;
    const replies = sent.map(({ reply }) => reply);
    const patience = { timeoutMs, retryingMs, startMs: sent[0]?.startMs };
    const answers = await awaitReplies(replies, this.sandbox, this.#since, patience);
    const wasSlow = sent.some(({ at }) => performance.now() - at >= timeoutMs);

    const requests = (await this.sandbox.journal({ since: this.#since })).entries;
    this.#since = requests.at(-1)?.id ?? this.#since;
    const questions = sent.map(({ question }) => clip(JSON.stringify(question), 600));
    const seen = journalEvidence(requests, faultDescription);
    const output = driver.output();
    if (!Array.isArray(answers)) {
      await health.recoverFrom(answers);
      const fix = health.adviceFor(answers, requests);
      throw new CaseFailure(answers.problem, { asked: questions, ...seen, output, fix });
    }
    health.recordAnswer();
    const exchanges = answers.map((answer, index) => {
      const evidence = {
        asked: questions[index],
        alongside: questions.toSpliced(index, 1),
        ...seen,
      };
      return new Exchange(answer, {
        dialect,
        requests,
        wasSlow,
        questions: sent.length,
        evidence,
        output,
      });
    });
    this.exchanges.push(...exchanges);
    return exchanges;
  }
}
