import { type Decision, freezeDecision } from '../decision/decision.js';
import { type CheckError, failure, invalidBody, messageOf } from '../decision/failure.js';
import { fieldsOf, isName, isRecord, isString } from '../json-shape.js';

/** The PDP could not decide this one. It is no verdict, so it is not cached and is asked again. */
function itemError(error: unknown): CheckError {
  const { status } = fieldsOf(error);
  const details = typeof status === 'number' ? { status } : {};
  return failure('status', `the PDP could not evaluate the query: ${messageOf(error)}`, details);
}

/** Reads one `{decision, context}`. */
export function readEvaluation(item: unknown): Decision | CheckError {
  const { decision, context = null } = fieldsOf(item);
  if (typeof decision !== 'boolean' || !(context === null || isRecord(context))) {
    return invalidBody();
  }
  const { error, obligations = [], acr_values: levels, id, reason } = fieldsOf(context);
  if (error != null) return itemError(error);
  if (obligations !== null && !Array.isArray(obligations)) return invalidBody();

  // A client that cannot carry out an obligation must deny, and we can only report a step-up.
  const all = ((obligations ?? []) as unknown[]).map(fieldsOf);
  const unknown = all.filter(({ type }) => type !== 'step-up');
  const asksForMore = all.length > 0 || isName(levels);
  const requiresStepUp = asksForMore && unknown.length === 0;
  // `acr_values` is a list with spaces between, the preferred level first.
  const level = [fieldsOf(all[0]?.properties).acr_value, levels].find(isName)?.trim().split(' ')[0];

  return freezeDecision({
    allowed: decision && !asksForMore,
    decisionId: isString(id) ? id : '',
    policyVersion: 0,
    requiresStepUp,
    requiredAal: requiresStepUp ? (level ?? null) : null,
    matched: [],
    explanation: [
      ...[reason].filter(isString),
      ...unknown.map(({ type }) => `unsupported obligation: ${JSON.stringify(type)}`),
    ],
  });
}

/** Reads the answer to a batch of `count`. Items are paired by place, so any other count is void. */
export function readEvaluations(body: unknown, count: number): (Decision | CheckError)[] {
  const { evaluations } = fieldsOf(body);
  const isWhole = Array.isArray(evaluations) && evaluations.length === count;
  return isWhole ? evaluations.map(readEvaluation) : Array.from({ length: count }, invalidBody);
}
