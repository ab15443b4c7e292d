// Denies each check of a route, and then all of them, and puts what that showed in its record.
import { InputError } from '../../../errors/input-error.js';
import { quote } from '../../../text/printable.js';
import { carriedByDenial, differenceOf } from '../judging/denial.js';
import { mayBeChance } from '../judging/facts.js';
import { APP_LIMITS } from '../limits.js';
import { isRedirect } from '../observers/answer-parts.js';
import type { Answered } from '../observers/observation.js';
import { viewOf } from '../observers/view.js';
import type { Attempts } from '../workers/attempts.js';
import { troubleIn } from './breaches.js';
import { about } from './catalogue.js';
import { DENY_THE_REST, isGrant, isNamed, kindOf, permissionOf } from './checks.js';
import { type Denials, learnDenials, makesADifference } from './denials.js';
import { noteGaps } from './gaps.js';
import { type Baseline, looksRefused } from './grant.js';
import type { Guard } from './guard.js';
import { doubleCheck } from './more-evidence.js';
import { notGranted } from './not-granted.js';
import type { RouteRecord } from './record.js';

const CACHED =
  'A cache kept the app from asking again, so no denial or fault can reach the check. Add a "reset" that empties it.';
const TOO_SLOW = `The stream no longer made this check within ${APP_LIMITS.streamMs / 1000} s, so no denial or fault can reach it. Have it send sooner in tests.`;

function demandHiddenTexts(record: RouteRecord, { samples }: Baseline): void {
  const { declared, ownHides, name } = record.route;
  const isShown = (text: string): boolean =>
    samples.every((seen) => viewOf(seen, declared).includes(text));
  record.shownToGrant = declared.hides.filter(isShown);
  const missing = ownHides.find(({ text }) => !isShown(text));
  if (!missing) return;
  const problem = `the granted answer to ${name} does not have ${quote(missing.text)}, so its absence would prove nothing.`;
  throw new InputError(missing.locate(`${problem} Copy a text from that answer.`));
}

/** Checks that make no difference one by one may do so together. */
async function denyEach(
  attempts: Attempts,
  record: RouteRecord,
  baseline: Baseline,
): Promise<Denials> {
  const { anyOf, advisory, isPublic } = record.route;
  const denials = await learnDenials(attempts, baseline, anyOf);
  const idle = denials.guards
    .filter((guard) => guard.target.role === 'required' && !makesADifference(guard))
    .map(({ target }) => target.check)
    .filter((check) => !isNamed(advisory, check));
  const kinds = new Set(idle.map((check) => kindOf(check.first)));
  const enforced = denials.guards
    .filter(makesADifference)
    .map(({ target }) => kindOf(target.check.first));
  if (kinds.size < 2 || isPublic || enforced.some((kind) => kinds.has(kind))) return denials;
  const together = await learnDenials(attempts, baseline, [...anyOf, ...idle.map(permissionOf)]);
  const opens = ({ target }: Guard): boolean =>
    target.role === 'alternative' && idle.includes(target.check);
  const alternatives = together.guards.filter((guard) => opens(guard) && makesADifference(guard));
  if (alternatives.length < 2) return denials;
  record.alternatives = idle;
  return together;
}

/** Denies all checks at once, unless the denial of a single one has already left the app with no grant. */
async function denyAll(
  attempts: Attempts,
  record: RouteRecord,
  { guards, unreached }: Denials,
): Promise<void> {
  const isCached = unreached.length > 0 || guards.some(({ target }) => target.caching === 'kept');
  if (guards.length === 0 || isCached || guards.some(({ denials }) => denials[0].got === 'nothing'))
    return;
  const watch = { atLeastMs: attempts.settleMs };
  const seen = await attempts.make({ rules: DENY_THE_REST, leavesVerdict: true, watch });
  if (seen.asked.length === 0) return;
  const name = seen.changes.length > 0 ? 'app/no-effect' : 'app/enforced';
  const judged = guards.filter(makesADifference);
  record.trials.push({
    ...about(name),
    when: 'a denial of every check',
    guards: judged,
    expects: 'refusal',
    seen,
  });
}

export async function learnRoute(
  attempts: Attempts,
  record: RouteRecord,
  baseline: Baseline,
  first: Answered,
): Promise<Denials> {
  const { declared } = record.route;
  const [granted] = baseline.samples;
  record.checks = baseline.checks;
  const denials = await denyEach(attempts, record, baseline);
  const { guards, unreached, unanswered } = denials;
  const mayBeRefused =
    looksRefused(granted, declared) ||
    declared.refusals.some((text) => viewOf(granted, declared).includes(text)) ||
    (isRedirect(granted.answer) && !granted.asked.every(isGrant));
  if (mayBeRefused && guards.length > 0 && !guards.some(makesADifference))
    throw notGranted(attempts, first);
  demandHiddenTexts(record, baseline);

  record.checks = [
    ...new Set([...baseline.checks, ...guards.flatMap(({ target }) => target.known)]),
  ];
  record.guards = guards;
  record.settle('app/asks', undefined, [], granted);
  for (const { target, seen } of unanswered) {
    record.settle('app/answers', target.check, troubleIn(seen), seen);
    record.skip(
      'app/enforced',
      target.check,
      'The app gave no answer to a denial. Mend that first.',
      true,
    );
  }
  for (const { check } of unreached)
    record.skip(
      'app/enforced',
      check,
      check.fromAsk && attempts.isCutOff ? TOO_SLOW : CACHED,
      true,
    );
  for (const guard of guards) {
    const { judge } = guard;
    const { facts } = judge.protection;
    const isSlight =
      differenceOf(judge) === 'notice' || (facts.length > 0 && facts.every(mayBeChance));
    // A count or a clock can stand still between two denials, and so look like a mask.
    const mayBeMask = facts.some(
      ({ part, varies }) =>
        varies && judge.protection.denial.byPlace.has(part.place) && part.kind !== 'markup',
    );
    if (isSlight || mayBeMask || carriedByDenial(judge).length > 0)
      await doubleCheck(attempts, guard);
  }
  await denyAll(attempts, record, denials);
  noteGaps(attempts, baseline, record);
  return denials;
}
