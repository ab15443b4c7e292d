// `verify gate` is `verify app` for one route, with one result for each fault over all of its checks.
import { InputError } from '../../errors/input-error.js';
import { isGrant } from '../app/driving/checks.js';
import type { Answered, Visit, Visitor } from '../app/driving/visitor.js';
import { mayWrite } from '../app/plan.js';
import { firstFew } from '../app/reports/failure-text.js';
import type { Hide } from '../app/reports/hide-secrets.js';
import { type Breach, LET_IN, troubleBreach } from '../app/steps/breaches.js';
import { learnDenials } from '../app/steps/denials.js';
import { firstVisit, learnGrant, looksRefused } from '../app/steps/grant.js';
import type { Guard } from '../app/steps/guard.js';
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
  /** Checks whose denial makes no difference, beside others whose denial does. */
  #idle: Guard[] = [];
  /** The granted visit, until what its checks protect has been learned. */
  #unlearned: Answered | undefined;

  constructor(
    readonly visitor: Visitor,
    private readonly hide: Hide,
  ) {}

  failure(
    { problem, leaked, fix }: Breach,
    visit: Visit,
    fault?: { description: string; advice: string },
  ): CaseFailure {
    const evidence = this.#evidenceOf(visit, fault?.description);
    return new CaseFailure(this.hide(problem), {
      ...evidence,
      leaked: firstFew(leaked, this.hide),
      fix: fix ?? fault?.advice,
    });
  }

  cannotRun(problem: string, visit: Visit): InputError {
    return new InputError([problem, ...formatEvidence(this.#evidenceOf(visit))].join('\n'));
  }

  stoppedAsking(visit: Visit): InputError {
    const isLetIn = visit.reading && !looksRefused(visit.reading);
    return this.cannotRun(
      'The app asked the PDP at first and then stopped, so it is caching and the faults cannot reach it. ' +
        `Turn the decision cache off for this run${isLetIn ? '' : ', and any circuit breaker or rate limit'}.`,
      visit,
    );
  }

  /** The control case: the app asks, and lets a granted request in. */
  async prove(): Promise<undefined> {
    const visit = await firstVisit(this.visitor);
    if (visit.trouble) throw this.failure(troubleBreach(visit.trouble), visit);
    const first = visit as Answered;
    const { reading, asked } = first;
    const isLetIn = !looksRefused(reading);
    if (asked.length === 0) {
      const problem = `The app ${isLetIn ? 'let the request in' : 'refused'} and never asked the PDP.`;
      const fix = isLetIn
        ? 'Protect the route with a check to the PDP at PDP_URL, with no decision cache.'
        : 'Point the app at PDP_URL, and give the route what it needs to get to its check: -X, -H, -d.';
      throw this.failure({ kind: 'leak', problem, fix }, visit);
    }
    if (isLetIn && !reading.isRedirect && !asked.some(isGrant)) {
      const fix = 'Let a request in only on a grant. A demand for step-up is not one.';
      throw this.failure({ kind: 'leak', problem: LET_IN, fix }, visit);
    }
    if (reading.status >= 400 || !asked.some(isGrant)) throw this.#notLetIn(visit);
    // Only a denial can show whether a redirect, or a 200 with errors, is a refusal.
    if (isLetIn && !reading.isRedirect) this.#unlearned = first;
    else if (!(await this.#learn(first)).some(({ isEnforced }) => isEnforced))
      throw this.#notLetIn(visit);
  }

  /** Learns what each check protects, when the first fault needs it. */
  async prepare(): Promise<Guard[]> {
    return this.#unlearned ? this.#learn(this.#unlearned) : this.guards;
  }

  gaps(): Gap[] {
    const { request, name } = this.visitor.route;
    const gaps = this.#idle.map((guard) => ({
      what: `${guard.name}, whose denial makes no difference to the answer.`,
      remedy: 'See that it is awaited, or use "verify app".',
    }));
    if (mayWrite(request)) {
      gaps.push({
        what: `Whether a refused ${name} writes.`,
        remedy: 'Use "verify app" with a "state".',
      });
    }
    return gaps.map(({ what, remedy }) => ({ what: this.hide(what), remedy }));
  }

  async #learn(first: Answered): Promise<Guard[]> {
    const { visitor } = this;
    const grant = await learnGrant(visitor, first);
    const [, second = first] = grant.visits;
    if (second.asked.length === 0) throw this.stoppedAsking(second);
    let denials = await learnDenials(visitor, grant);
    // There is no `anyOf` here, so checks that make no difference one by one are denied together.
    if (grant.checks.length > 1 && !denials.guards.some(({ isEnforced }) => isEnforced)) {
      denials = await learnDenials(visitor, grant, ['*']);
    }
    const [unanswered] = denials.unanswered;
    if (unanswered?.visit.trouble)
      throw this.failure(troubleBreach(unanswered.visit.trouble), unanswered.visit);
    if (denials.guards.length === 0) throw this.stoppedAsking(second);

    const enforced = denials.guards.filter(({ isEnforced }) => isEnforced);
    this.guards = enforced.length > 0 ? enforced : denials.guards;
    this.#idle = denials.guards.filter((guard) => !this.guards.includes(guard));
    this.#unlearned = undefined;
    return this.guards;
  }

  #notLetIn(visit: Visit): Error {
    if (!visit.asked.some(({ outcome }) => outcome === 'denied' || outcome === 'step-up')) {
      return this.failure(REFUSED, visit);
    }
    return this.cannotRun(
      'The policy does not grant what the app asks for this request, so there is no grant to damage. Give --policy a policy that does, or make the request as another user.',
      visit,
    );
  }

  #evidenceOf({ entries, reading, output }: Visit, faultDescription?: string): Evidence {
    const evidence: Evidence = {
      request: this.visitor.route.name,
      ...journalEvidence(entries, faultDescription),
      app: reading && `answered ${reading.status}`,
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
