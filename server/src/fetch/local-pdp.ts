// The path that a request takes through the emulator, with no socket, sandboxes or journal.
import { InputError } from '#contracts/errors/input-error.js';
import type { ActiveFaults } from '#contracts/schemas/control.js';
import { DecisionPoint } from '../dialects/decision-point.js';
import type { Dialect, DialectRoute, Reading } from '../dialects/dialect.js';
import { factsOf } from '../dialects/facts.js';
import { faultsFitting, unfitWarning, withItemFaults } from '../dialects/item-faults.js';
import { answerRefusal, type Refusal, refuseIfTooDeep, tooLarge } from '../dialects/refusals.js';
import type { PdpRequest } from '../dialects/request.js';
import type { Rules } from '../engine/types.js';
import { bodyToDamage } from '../faults/define-fault.js';
import { overrideOf, planOverride, withLoopMarker } from '../faults/overrides.js';
import type { Plan } from '../faults/plan.js';
import { Planner } from '../faults/planner.js';
import { LIMITS } from '../limits/limits.js';
import type { IndexedPolicy } from '../policy/index-policy.js';
import { TupleStore } from '../policy/tuple-store.js';
import { replayed } from '../recording/replay.js';
import type { Answer } from '../wire/answer.js';
import { addressOf } from './address.js';
import { findRoute } from './find-route.js';
import { demandImitable } from './options.js';
import type { Outgoing } from './outgoing.js';
import { readRequest } from './read-request.js';
import { ParkedAnswers } from './redirects.js';
import { ResponseWire } from './response-wire.js';

/** The real answer to a request, and what the fault rules mean to do to it. */
interface Prepared {
  answer: Answer;
  reading?: Reading;
  plan?: Plan | undefined;
}

const MOST_WARNINGS = 100;

function refuse(dialect: Dialect, asked: PdpRequest, refusal: Refusal): Prepared {
  return { answer: answerRefusal(dialect, asked, refusal) };
}

export class LocalPdp {
  readonly #rules: Rules;
  readonly #planner: Planner;
  readonly #parked = new ParkedAnswers();
  readonly #warned = new Set<string>();

  constructor(policy: IndexedPolicy, faults: ActiveFaults) {
    this.#rules = { policy, tuples: new TupleStore(policy.tuples), forcedStepUp: [] };
    this.#planner = new Planner(faults, { now: () => Date.now() });
    for (const warning of policy.warnings) this.#warnOnce(warning);
  }

  /** Answers one request, and follows no redirect. */
  exchange(request: Outgoing): Promise<Response> {
    const { method, signal } = request;
    const { origin, path } = addressOf(request.url);
    const { dialect, ...found } = findRoute(method, path);
    const { asked, isTooLarge } = readRequest(request, dialect);
    const wire = new ResponseWire(method, dialect.commonHeaders?.(asked) ?? {}, signal);
    // A request that was never sent uses up no rule's turn.
    if (signal?.aborted) return wire.response;

    const parked = this.#parked.at(path);
    let prepared: Prepared;
    if (parked) prepared = { answer: parked };
    else if ('refusal' in found) prepared = refuse(dialect, asked, found.refusal);
    else if (isTooLarge) prepared = refuse(dialect, asked, tooLarge(LIMITS.requestBytes));
    else prepared = this.#prepare(dialect, found.route, asked, origin);
    this.#deliver(dialect, asked, prepared, wire).catch((error: unknown) => wire.fail(error));
    return wire.response;
  }

  #prepare(dialect: Dialect, route: DialectRoute, asked: PdpRequest, origin: string): Prepared {
    try {
      const override = overrideOf(asked);
      demandImitable(override?.fault.name);
      refuseIfTooDeep(asked);
      const reading = route.read(asked, this.#rules.policy.written);
      const own = reading.answer(new DecisionPoint(this.#rules, Date.now(), () => origin));
      const { recorded } = this.#rules.policy;
      const answer = replayed(own, reading, recorded, ({ message }) => this.#warnOnce(message));
      if (answer.exempt) return { answer };
      const facts = factsOf(route.kind, reading, answer);
      const fits = faultsFitting(dialect, facts, answer);
      const plan = override ? planOverride(override, facts, fits) : this.#planner.plan(facts, fits);
      return { answer, reading, plan };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return refuse(dialect, asked, { status: 400, message: error.message });
    }
  }

  async #deliver(
    dialect: Dialect,
    asked: PdpRequest,
    { answer: real, reading, plan }: Prepared,
    wire: ResponseWire,
  ): Promise<void> {
    if (!plan) return wire.send(real);
    for (const unfit of plan.unfit) this.#warnOnce(unfitWarning(dialect, unfit).message);
    const answer = withItemFaults(real, reading, plan);
    if (plan.latencyMs > 0) await wire.wait(plan.latencyMs);
    if (plan.fault?.kind !== 'answer') return wire.send(answer);
    await plan.fault.apply({
      answer,
      body: bodyToDamage(answer),
      request: asked,
      wire,
      error: (status, message, headers) => dialect.error(status, message, headers, asked),
      withUnknownFields: (body) => dialect.withUnknownFields?.(body) ?? body,
      released: async () => demandImitable('hold'),
      pathToSelf: () => (plan.isCertain ? asked.url : withLoopMarker(asked.url)),
      pathToAnswer: () => this.#parked.park(answer),
    });
  }

  /** The console stands in for the journal. */
  #warnOnce(message: string): void {
    if (this.#warned.has(message) || this.#warned.size >= MOST_WARNINGS) return;
    this.#warned.add(message);
    console.warn(`pdpkit: ${message}`);
  }
}
