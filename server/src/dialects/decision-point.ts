import { InputError } from '#contracts/errors/input-error.js';
import { decide, outcomeOf } from '../engine/decide.js';
import type { Query, Rules, Verdict } from '../engine/types.js';
import { LIMITS } from '../limits/limits.js';
import { Meter } from '../policy/expressions/cost.js';
import type { StatedVerdict } from '../wire/answer.js';

/** What a route answers one request from. */
export class DecisionPoint {
  #stepsLeft: number = LIMITS.requestSteps;

  /**
   * @param url Gives the root of the emulator or sandbox, as the caller reached it.
   * @param prove Lowers a query's level to the one that its subject has proved, if that is demanded.
   * @param nextInSequence Counts up from 1 for each name, where there is a sandbox to remember it.
   */
  constructor(
    readonly rules: Rules,
    readonly now: number,
    readonly url: () => string = () => '',
    private readonly prove: (query: Query) => Query = (query) => query,
    readonly nextInSequence: (name: string) => number = () => 1,
  ) {}

  /** A batch or a search multiplies what expressions cost, so the request has a limit of its own. */
  decide(query: Query, rules = this.rules): Verdict {
    const meter = new Meter();
    const verdict = decide(rules, this.prove(query), this.now, meter);
    this.#stepsLeft += LIMITS.freeStepsAQuery - meter.steps;
    if (this.#stepsLeft >= 0) return verdict;
    throw new InputError(
      `The policy's expressions take more than ${LIMITS.requestSteps.toLocaleString('en')} steps for this request, which is the limit. Ask for less at once.`,
    );
  }
}

export function statedOf(verdict: Verdict): StatedVerdict {
  return { outcome: outcomeOf(verdict), explanation: verdict.explanation };
}
