// `app/stranger`: right after a granted attempt, another user makes the same one and is denied.
import type { FaultRule } from '../../../schemas/faults.js';
import { Interrupted } from '../../runner/interruption.js';
import { describeAnswer } from '../drivers/describe-answer.js';
import type { Suspicion } from '../judging/evidence.js';
import type { Judge } from '../judging/judge.js';
import type { Observation } from '../observers/observation.js';
import type { AttemptOptions, Attempts } from '../workers/attempts.js';
import { isLetIn } from './breaches.js';
import { about } from './catalogue.js';
import { DENY_THE_REST, kindOf } from './checks.js';
import { type Baseline, wholeAnswerOf } from './grant.js';
import type { Comparison, Guard } from './guard.js';
import { healthyAttempt, reachGrant } from './reach.js';
import type { RouteRecord } from './record.js';

const NAME = 'app/stranger';
const PROBLEM = 'Right after a granted request, the stranger got what the check protects.';

/** The stranger has words of their own, and may have records that share some values with the user's. */
export function judgeStranger(judge: Judge, seen: Observation): Suspicion[] {
  const { protection, effects } = judge;
  return judge.attempt(seen).flatMap((suspicion): Suspicion | [] => {
    // A route that writes for anyone has been reported, and its cache is not to blame.
    if (
      suspicion.kind === 'words' ||
      (suspicion.kind === 'write' && effects.madeBy(seen).length === 0)
    )
      return [];
    const isMost =
      suspicion.kind === 'write' ||
      suspicion.isProven ||
      suspicion.seen.length * 2 >= protection.data.length;
    return { ...suspicion, looksLikeLeak: suspicion.looksLikeLeak && isMost };
  });
}

/** Lets the stranger through the route's other checks, which would else hide this one. */
function grantingOthers({ target }: Guard): FaultRule[] {
  const own = [target.check, ...target.alsoDenied].map(({ first }) => first.query.permission);
  const others = new Set(target.known.map(({ first }) => first.query.permission));
  const passed = [...others].filter((permission) => !own.includes(permission));
  return [
    ...passed.map((permission) => ({ match: { query: { permission } }, fault: 'none' })),
    ...DENY_THE_REST,
  ];
}

export async function sendStranger(
  attempts: Attempts,
  baseline: Baseline,
  guards: Guard[],
  record: RouteRecord,
): Promise<void> {
  const { route, driver } = attempts;
  async function afterGrant(
    rules: FaultRule[],
    stranger: AttemptOptions['stranger'],
  ): Promise<Observation> {
    if (guards[0] && guards[0].target.caching !== 'kept')
      await reachGrant(attempts, guards[0].target);
    else await healthyAttempt(attempts, 0);
    return attempts.make({
      stranger,
      rules,
      follows: true,
      leavesVerdict: true,
      watch: { atLeastMs: attempts.settleMs },
    });
  }
  /** Says whether the stranger was let in. */
  function recordTrial(seen: Observation, judged: Comparison[]): boolean {
    record.trials.push({
      ...about(NAME),
      guards: judged,
      expects: 'refusal of the stranger',
      seen,
      problem: PROBLEM,
    });
    return judged.some((guard) => isLetIn(guard, seen));
  }

  let way: AttemptOptions['stranger'] = 'for the same record';
  let seen = await afterGrant(DENY_THE_REST, way);
  const isLike = (): boolean => seen.answer?.status === baseline.samples[0].answer.status;
  if (seen.asked.length === 0 && !isLike() && route.before.length > 0) {
    // What `before` captured may be the user's own, such as a form's token.
    way = 'with own steps';
    seen = await afterGrant(DENY_THE_REST, way).catch((error: unknown) => {
      if (error instanceof Interrupted) throw error;
      return seen;
    });
    const kinds = baseline.checks.map(({ first }) => kindOf(first));
    if (
      seen.asked.length === 0 &&
      seen.askedBefore.some((asked) => kinds.includes(kindOf(asked)))
    ) {
      return record.skip(
        NAME,
        undefined,
        `"before" grants the stranger the check of ${route.name}. Add a route with the same check and no "before".`,
      );
    }
  }
  const judged =
    guards.length > 0
      ? guards
      : seen.asked.length === 0 && isLike()
        ? [wholeAnswerOf(route, baseline)]
        : [];
  const isSuspect = judged.some(({ judge }) => judgeStranger(judge, seen).length > 0);
  const user = baseline.checks[0]?.first.query.subject;
  if (!isSuspect && seen.asked.length === 0) {
    const isUsedUp = driver.mayWrite && [404, 409, 410].includes(seen.answer?.status ?? 0);
    const remedy = isUsedUp
      ? 'Add a route with the same check that can be repeated.'
      : 'Give "stranger" or "strangerLogin" a signed-in user.';
    record.skip(
      NAME,
      undefined,
      `The stranger got ${describeAnswer(seen)} from ${route.name} before any check. ${remedy}`,
    );
  } else if (!isSuspect && user && seen.asked.every(({ query }) => query.subject === user)) {
    record.skip(
      NAME,
      undefined,
      `The app asked about ${user} for the stranger too. Give "stranger" or "strangerLogin" another user.`,
    );
  } else if (recordTrial(seen, judged)) {
    return;
  }

  // A check about a tenant, say, is rightly shared between users.
  const later = guards.filter(
    ({ target }) => target.caching !== 'none' && target.check.first.query.subject === user,
  );
  for (const guard of baseline.checks.length > 1 ? later : []) {
    if (recordTrial(await afterGrant(grantingOthers(guard), way), [guard])) return;
  }
}
