// Joins the planner, which knows only the names of item faults, to the dialect that carries them out.
import type { Warning } from '#contracts/schemas/control.js';
import { NO_FAULT } from '../faults/catalogue/verdicts.js';
import type { Fault } from '../faults/define-fault.js';
import type { RequestFacts } from '../faults/match.js';
import type { Fits, Plan } from '../faults/plan.js';
import { parseHoldingIntegers, releaseIntegers } from '#contracts/notation/held-integers.js';
import type { Answer } from '../wire/answer.js';
import type { BodyFormat, Dialect, ParsedAnswer, Reading } from './dialect.js';

export function faultsFitting(dialect: Dialect, request: RequestFacts, answer: Answer): Fits {
  return (fault) => {
    if (fault === NO_FAULT) return true;
    if (fault.wire && fault.wire !== (request.wire ?? 'http')) return false;
    if (answer.skipsFault?.(fault.name)) return false;
    if (fault.kind === 'answer') return true;
    if (!Object.hasOwn(dialect.faults, fault.name)) return false;
    if (fault.needs === 'batch') return request.batch !== undefined;
    return fault.needs === 'verdict' || (request.route === 'list' && answer.status === 200);
  };
}

export function unfitWarning(dialect: Dialect, { name, kind }: Fault): Warning {
  const reason =
    kind === 'answer' || Object.hasOwn(dialect.faults, name)
      ? 'does not apply to this kind of request'
      : `does not exist in the ${dialect.name} dialect`;
  return {
    kind: 'fault-not-applicable',
    message: `The fault ${name} ${reason}, and was left out.`,
  };
}

const JSON_FORMAT: BodyFormat = {
  parse: parseHoldingIntegers,
  write: (body) => releaseIntegers(JSON.stringify(body)),
};

export function parseAnswer(
  { status, body }: Pick<Answer, 'status' | 'body'>,
  { format = JSON_FORMAT }: Reading,
): ParsedAnswer {
  return { status, body: format.parse(body.toString()) };
}

/** The answer with each item damaged as the plan says. */
export function withItemFaults(answer: Answer, reading: Reading | undefined, plan: Plan): Answer {
  const hits = [...plan.faults].flatMap(([item, fault]) =>
    fault.kind === 'item' && fault !== NO_FAULT ? { item, fault } : [],
  );
  if (hits.length === 0 || !reading?.damage) return answer;
  const parsed = parseAnswer(answer, reading);

  // From the last item to the first, so that dropping one does not move those still to come.
  hits.sort((a, b) => b.item - a.item);
  for (const { item, fault } of hits) if (!fault.actsOnce) reading.damage(fault.name, parsed, item);
  for (const fault of new Set(hits.map((hit) => hit.fault))) {
    if (fault.actsOnce) reading.damage(fault.name, parsed, 0);
  }
  const { format = JSON_FORMAT } = reading;
  return { ...answer, status: parsed.status, body: format.write(parsed.body) };
}
