// The second step: deny each check of a page in turn, and so learn what it protects.
import { sortOut, troubleIn } from '../cases/breaches.js';
import { about } from '../cases/catalogue.js';
import {
  type Check,
  DENY_THE_REST,
  denialOf,
  globOf,
  isGrant,
  isNamed,
  isSameKind,
  kindOf,
} from '../cases/checks.js';
import { noteIdle } from '../cases/gaps.js';
import type { Answers, Target } from '../cases/guard.js';
import type { Finding, RouteRecord } from '../cases/record.js';
import type { Suspicion } from '../judging/evidence.js';
import type { Answered } from '../observers/observation.js';
import { describeThing, isControl } from './film.js';
import { FrameJudge } from './frame-judge.js';
import type { PageAttempts } from './page-attempts.js';
import { PageGuard } from './page-guard.js';

const IDLE = {
  problem: 'A denial hides nothing: the page settles as it does after a grant.',
  fix: 'Show what the check guards only after a grant. If that is in a closed menu, or if it guards nothing here, name it in "advisory". If it guards only a write, add "state".',
};

/** A slower look at both settled pages, so that nothing fails because one was caught half drawn. */
export async function lookAgain(page: PageAttempts, guard: PageGuard): Promise<void> {
  if (guard.isDoubleChecked) return;
  guard.isDoubleChecked = true;
  const { target } = guard;
  async function slowPair(): Promise<[Answered, Answered] | undefined> {
    const denial = await page.at(target, denialOf(target.check), {
      answer: 'denial',
      isSecondLook: true,
    });
    const grant = await page.at(target, undefined, { answer: 'grant', isSecondLook: true });
    return grant.answer && denial.answer && [grant as Answered, denial as Answered];
  }
  const pair = await slowPair();
  if (!pair) return;
  guard.addPair(...pair);
  const alone = new PageGuard(guard.route, page.plan, target, [pair[0]], pair[1]);
  if (guard.makesADifference || !alone.makesADifference) return;
  // The quick looks came too early for this page. Two slow ones take their place.
  page.driver.isPatient = true;
  guard.startOver(...pair);
  guard.addPair(...((await slowPair()) ?? pair));
}

async function denyEach(
  page: PageAttempts,
  grants: Answers,
  alternatives: Check[],
): Promise<PageGuard[]> {
  const { record, plan } = page;
  const guards: PageGuard[] = [];
  for (const check of record.checks.filter(({ first }) => isGrant(first))) {
    const isRival = (other: Check): boolean => !isSameKind(other, check);
    const alsoDenied = alternatives.includes(check) ? alternatives.filter(isRival) : [];
    const target: Target = {
      check,
      role: 'required',
      known: record.checks,
      alsoDenied,
      caching: 'none',
      lateMs: 0,
    };
    const denial = await page.at(target, denialOf(check), { answer: 'denial' });
    if (!denial.answer) {
      record.settle('app/answers', check, troubleIn(denial), denial);
      record.skip(
        'app/enforced',
        check,
        'The page did not load after a denial. Mend that first.',
        true,
      );
      continue;
    }
    const guard = new PageGuard(record.route, plan, target, grants, denial as Answered);
    // A text alone may differ by chance, and a page that shows no difference may only be late.
    if (!guard.frames.judge.protects.some(isControl)) await lookAgain(page, guard);
    guards.push(guard);
  }
  return guards;
}

export async function learnDenials(page: PageAttempts, grants: Answers): Promise<PageGuard[]> {
  const { record } = page;
  const { checks, route } = record;
  const guards = await denyEach(
    page,
    grants,
    checks.filter((check) => isNamed(route.anyOf, check)),
  );
  const idle = guards
    .map(({ target }) => target.check)
    .filter((check) => !isNamed(route.advisory, check));
  const isManyKinds = new Set(idle.map(({ first }) => kindOf(first))).size > 1;
  if (!isManyKinds || route.isPublic || guards.some((guard) => guard.makesADifference))
    return guards;
  // Checks that make no difference one by one may do so together.
  const together = await denyEach(page, grants, idle);
  if (!together.some((guard) => guard.makesADifference)) return guards;
  record.alternatives = idle;
  return together;
}

/** `app/enforced`: whether the settled page lacks anything after a denial. */
export function judgeDenial(guard: PageGuard, all: PageGuard[], record: RouteRecord): Finding[] {
  const { advisory, isPublic, declared } = record.route;
  const { check } = guard.target;
  const seen = guard.lastDenial;
  const scenes = seen.scenes?.map((scene) => ({
    ...scene,
    frames: [{ things: scene.settled, atMs: 0 }],
  }));
  const finding = {
    ...guard.findingOf(about('app/enforced'), { ...seen, scenes }),
    shown: undefined,
  };
  const suspecting = (suspicion: Suspicion): Finding[] => [
    { ...finding, ...sortOut([suspicion], declared, IDLE) },
  ];
  if (finding.breaches.length > 0) return [finding];
  if (record.alternatives.includes(check)) {
    const names = [...new Set(record.alternatives.map(globOf))];
    return suspecting({
      kind: 'alternatives',
      isProven: false,
      looksLikeLeak: false,
      seen: [],
      names,
    });
  }
  if (guard.makesADifference) return [finding];
  if (isPublic || isNamed(advisory, check)) {
    noteIdle(record, check);
    return [];
  }
  const { notice } = guard.frames.judge;
  const isProven = notice.length === 0 && !all.some((other) => other.makesADifference);
  return suspecting({
    kind: 'idle',
    isProven,
    looksLikeLeak: isProven,
    seen: notice.map(describeThing),
    names: [globOf(check)],
  });
}

/** A text of `hides` that no one check takes away has to be gone when all are denied. */
export async function denyAll(page: PageAttempts, [grant]: Answers): Promise<Finding> {
  const { declared } = page.record.route;
  const seen = await page.make(
    { answer: 'denial', isSecondLook: true },
    { rules: DENY_THE_REST, leavesVerdict: true },
  );
  const suspicions = (seen.scenes ?? []).flatMap((scene, index) => {
    // With the grant in the place of a denial, the judge looks for those texts alone.
    const granted = grant.scenes?.slice(index, index + 1) ?? [];
    return new FrameJudge(granted, granted, declared.hides).expose(scene)?.suspicion ?? [];
  });
  const problem = 'The page showed a text of "hides" although every check was denied.';
  const sorted = sortOut(suspicions, declared, { problem, fix: 'Show it only after a grant.' });
  return { ...about('app/enforced'), when: 'a denial of every check', seen, ...sorted };
}
