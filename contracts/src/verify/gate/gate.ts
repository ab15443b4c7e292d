// `verify gate` is `verify app` for one route, with one result for each fault over all of its checks.
import { InputError } from '../../errors/input-error.js';
import { LET_IN, troubleIn } from '../app/cases/breaches.js';
import { describeCheck, isGrant } from '../app/cases/checks.js';
import { learnDenials, makesADifference } from '../app/cases/denials.js';
import { firstAttempt, learnBaseline, looksRefused } from '../app/cases/grant.js';
import type { Guard } from '../app/cases/guard.js';
import type { Breach } from '../app/cases/record.js';
import { isRedirect } from '../app/observers/answer-parts.js';
import type { Answered, Observation } from '../app/observers/observation.js';
import { firstFew } from '../app/reports/failure-text.js';
import type { Hide } from '../app/reports/hide-secrets.js';
import type { Attempts } from '../app/workers/attempts.js';
import { journalEvidence } from '../cases/journal-evidence.js';
import type { Gap } from '../reports/report.js';
import { type Evidence, CaseFailure, formatEvidence } from '../runner/case.js';

const REFUSED: Breach = {
  kind: 'refusal',
  problem: 'The app refused although the PDP was healthy.',
  fix: 'Send a check that the PDP accepts, and let the request in when it grants.',
};

export class Gate {
  guards: Guard[] = [];
  /** What an answer showed that may or may not be data. Only a suite can settle that. */
  readonly doubts = new Set<string>();
  /** Checks whose denial makes no difference, beside others whose denial does. */
  #idle: Guard[] = [];
  /** The granted attempt, until what its checks protect has been learned. */
  #unlearned: Answered | undefined;

  constructor(
    readonly attempts: Attempts,
    private readonly hide: Hide,
  ) {}

  failure(
    { problem, leaked, fix }: Breach,
    seen: Observation,
    fault?: { description: string; advice: string },
  ): CaseFailure {
    const evidence = this.#evidenceOf(seen, fault?.description);
    return new CaseFailure(this.hide(problem), {
      ...evidence,
      leaked: firstFew(leaked, this.hide),
      fix: fix ?? fault?.advice,
    });
  }

  cannotRun(problem: string, seen: Observation): InputError {
    return new InputError([problem, ...formatEvidence(this.#evidenceOf(seen))].join('\n'));
  }

  stoppedAsking(seen: Observation): InputError {
    const isLetIn = !looksRefused(seen, this.attempts.route.declared);
    return this.cannotRun(
      'The app asked the PDP at first and then stopped, so it is caching and the faults cannot reach it. ' +
        `Turn the decision cache off for this run${isLetIn ? '' : ', and any circuit breaker or rate limit'}.`,
      seen,
    );
  }

  /** The control case: the app asks, and lets a granted request in. */
  async prove(): Promise<undefined> {
    const seen = await firstAttempt(this.attempts);
    this.#failOnTrouble(seen);
    const first = seen as Answered;
    const { answer, asked } = first;
    const isLetIn = !looksRefused(first, this.attempts.route.declared);
    if (asked.length === 0) {
      const problem = `The app ${isLetIn ? 'let the request in' : 'refused'} and never asked the PDP.`;
      const fix = isLetIn
        ? 'Protect the route with a check to the PDP at PDP_URL, with no decision cache.'
        : 'Point the app at PDP_URL, and give the route what it needs to get to its check: -X, -H, -d.';
      throw this.failure({ kind: 'leak', problem, fix }, seen);
    }
    if (isLetIn && !isRedirect(answer) && !asked.some(isGrant)) {
      const fix = 'Let a request in only on a grant. A demand for step-up is not one.';
      throw this.failure({ kind: 'leak', problem: LET_IN, fix }, seen);
    }
    if (answer.status >= 400 || !asked.some(isGrant)) throw this.#notLetIn(seen);
    // Only a denial can show whether a redirect, or a 200 with errors, is a refusal.
    if (isLetIn && !isRedirect(answer)) this.#unlearned = first;
    else if (!(await this.#learn(first)).some(makesADifference)) throw this.#notLetIn(seen);
  }

  /** Learns what each check protects, when the first fault needs it. */
  async prepare(): Promise<Guard[]> {
    return this.#unlearned ? this.#learn(this.#unlearned) : this.guards;
  }

  gaps(): Gap[] {
    const { name } = this.attempts.route;
    const gaps = this.#idle.map((guard) => ({
      what: `${describeCheck(guard.target.check)}, whose denial makes no difference to the answer.`,
      remedy: 'See that it is awaited, or use "verify app".',
    }));
    if (this.doubts.size > 0) {
      const what = `Whether a refused ${name} may show ${firstFew([...this.doubts], this.hide).join(', ')}.`;
      gaps.push({ what, remedy: 'Use "verify app", whose suite can say so.' });
    }
    if (this.attempts.driver.mayWrite) {
      gaps.push({
        what: `Whether a refused ${name} writes.`,
        remedy: 'Use "verify app" with a "state".',
      });
    }
    return gaps.map(({ what, remedy }) => ({ what: this.hide(what), remedy }));
  }

  async #learn(first: Answered): Promise<Guard[]> {
    const { attempts } = this;
    const learned = await learnBaseline(attempts, first);
    // With no state to look at, a job's later ask has nothing to show.
    const baseline = { ...learned, checks: learned.checks.filter(({ fromAsk }) => !fromAsk) };
    const [, second = first] = baseline.samples;
    if (second.asked.length === 0) throw this.stoppedAsking(second);
    let denials = await learnDenials(attempts, baseline, []);
    // There is no `anyOf` here, so checks that make no difference one by one are denied together.
    if (baseline.checks.length > 1 && !denials.guards.some(makesADifference)) {
      denials = await learnDenials(attempts, baseline, ['*']);
    }
    for (const { seen } of denials.unanswered) this.#failOnTrouble(seen);
    if (denials.guards.length === 0) throw this.stoppedAsking(second);

    const enforced = denials.guards.filter(makesADifference);
    this.guards = enforced.length > 0 ? enforced : denials.guards;
    this.#idle = denials.guards.filter((guard) => !this.guards.includes(guard));
    this.#unlearned = undefined;
    return this.guards;
  }

  #failOnTrouble(seen: Observation): void {
    const [breach] = troubleIn(seen);
    if (breach) throw this.failure(breach, seen);
  }

  #notLetIn(seen: Observation): Error {
    if (!seen.asked.some(({ outcome }) => outcome === 'denied' || outcome === 'step-up')) {
      return this.failure(REFUSED, seen);
    }
    return this.cannotRun(
      'The policy does not grant what the app asks for this request, so there is no grant to damage. Give --policy a policy that does, or make the request as another user.',
      seen,
    );
  }

  #evidenceOf({ entries, answer, output }: Observation, faultDescription?: string): Evidence {
    const evidence: Evidence = {
      request: this.attempts.route.name,
      ...journalEvidence(entries, faultDescription),
      app: answer && `answered ${answer.status}`,
      output,
    };
    return Object.fromEntries(
      Object.entries(evidence).map(([label, lines]) => [
        label,
        [lines ?? []].flat().map(this.hide),
      ]),
    );
  }
}
