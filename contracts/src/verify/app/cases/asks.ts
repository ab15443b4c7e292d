// `app/asks`: whether the route asks the PDP at all, and answers a granted request.
import { CannotRun } from '../../runner/case.js';
import { isSuccess } from '../drivers/performed.js';
import { isRedirect } from '../observers/answer-parts.js';
import type { Answered, Observation } from '../observers/observation.js';
import type { Attempts } from '../workers/attempts.js';
import { LET_IN, troubleIn } from './breaches.js';
import { DENY_THE_REST, isGrant } from './checks.js';
import { firstAttempt, looksRefused } from './grant.js';
import { hintFromPdp, notGranted, otherDialectIn } from './not-granted.js';
import type { Breach, RouteRecord } from './record.js';

/** The app may have been warming up. Or another route, or the look at the state, left a grant in a cache. */
async function secondChance(attempts: Attempts, seen: Observation): Promise<Observation> {
  const { worker, route } = attempts;
  if (worker.hasCache && !worker.app.canRestart) {
    throw new CannotRun(
      `${route.name} did not ask the PDP, and the app has a cache that may be why.`,
      'Add a "reset" that empties it.',
    );
  }
  if (worker.hasCache)
    await attempts.crashes.restart('it did not ask the PDP, and a cache may have been why.');
  const again = await attempts.make({ expects: (asked) => asked.length > 0, lateMs: 300 });
  if (again.asked.length > 0 || !again.answer) return again;
  if (!route.state || !route.reset || (await attempts.make({ watch: false })).asked.length === 0)
    return seen;
  throw new CannotRun(
    `The suite's "state" fills a cache that keeps ${route.name} from asking the PDP.`,
    'Give "state" a probe that makes no check.',
  );
}

/** The PDP asked for step-up, which is no grant, and the app answered otherwise than to a denial. */
async function ignoresStepUp(attempts: Attempts, seen: Answered): Promise<boolean> {
  const isLetIn = seen.answer.status < 300 && !looksRefused(seen, attempts.route.declared);
  if (!isLetIn || !seen.asked.some(({ outcome }) => outcome === 'step-up')) return false;
  const { answer } = await attempts.make({ rules: DENY_THE_REST, leavesVerdict: true });
  return answer !== undefined && answer.status !== seen.answer.status;
}

export function neverAsked(attempts: Attempts, seen: Answered): Breach {
  const { action } = attempts.route;
  const hints = [
    /<script\b/i.test(seen.answer.body) &&
      'request' in action &&
      `The answer is a page with scripts, which a request does not run. If they ask, write "page: ${action.request.target}".`,
    hintFromPdp(attempts, seen)
      ?.join('. ')
      .replace(/^./, (letter) => letter.toUpperCase()),
    'Protect the route with a check to the PDP at PDP_URL, or mark it "public: true".',
    seen.askedBefore.length > 0 &&
      'If the app relies on a check that it made earlier, keep that one out of "login" and "before".',
    !attempts.worker.user.hasLogin &&
      /type=.?password/.test(seen.answer.body) &&
      'If this is a sign-in page, add "login".',
  ];
  return {
    kind: 'leak',
    problem: 'The app let the request in and never asked the PDP.',
    fix: hints.filter(Boolean).join(' '),
  };
}

/** Gives the first attempt that was granted, or that a public route answered. */
export async function tryAsking(
  attempts: Attempts,
  record: RouteRecord,
): Promise<Answered | undefined> {
  const { route, worker } = attempts;
  const { isPublic, declared } = route;
  let first = await firstAttempt(attempts);
  if (first.asked.length === 0 && !isPublic && !looksRefused(first, declared))
    first = await secondChance(attempts, first);
  if (first.trouble?.kind === 'timeout' && 'run' in route.action) {
    throw new CannotRun(
      route.locate(`the command did not end within ${worker.timeoutMs} ms, with a healthy PDP.`),
      'Mend it, or raise --timeout.',
    );
  }
  if (first.trouble) record.settle('app/answers', undefined, troubleIn(first), first);
  if (first.trouble?.kind === 'dropped') throw notGranted(attempts, first);
  if (!first.answer) return undefined;
  const seen = first as Answered;
  const { answer, asked, entries, changes } = seen;
  if (!isSuccess(answer)) throw notGranted(attempts, seen);
  const other = asked.length > 0 && otherDialectIn(entries, worker.dialect);
  if (other) {
    const what = `The faults of ${other}, which is the dialect that ${route.name} speaks.`;
    record.gaps.push({
      what,
      remedy: `Set "dialect: ${other}" in the suite.`,
      blocking: declared.version === 2,
    });
  }
  if (asked.some(isGrant) || (asked.length === 0 && isPublic)) return seen;

  // A redirect may as well lead to a sign-in page, unless the state shows that the work was done.
  const mayBeTurnedAway = declared.version === 2 && isRedirect(answer) && changes.length === 0;
  if (asked.length === 0 && !looksRefused(seen, declared) && !mayBeTurnedAway) {
    record.settle('app/asks', undefined, [neverAsked(attempts, seen)], seen);
    return seen;
  }
  if (!(await ignoresStepUp(attempts, seen))) throw notGranted(attempts, seen);
  const fix = 'A demand for step-up is not a grant: refuse until the user has stepped up.';
  record.settle('app/asks', undefined, [{ kind: 'leak', problem: LET_IN, fix }], seen);
  return undefined;
}
