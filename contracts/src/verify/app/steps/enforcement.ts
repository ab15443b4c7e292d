// Whether the route asks the PDP at all, and whether each denial makes a difference.
import { CannotRun } from '../../runner/case.js';
import { type Check, DENY_THE_REST, describeCheck, isGrant, kindOf } from '../driving/checks.js';
import type { Answered, Visit, Visitor } from '../driving/visitor.js';
import { wordsOf } from '../judging/words.js';
import { mayWrite } from '../plan.js';
import { type Breach, breachesOfDenial, LET_IN, troubleBreach } from './breaches.js';
import type { Denials } from './denials.js';
import { APP_CASES, type Findings } from './findings.js';
import { describeAnswer, firstVisit, type Grant, looksRefused } from './grant.js';
import type { Guard } from './guard.js';

export function notGranted(name: string, visit: Visit): CannotRun {
  const refused = visit.asked.find((asked) => !isGrant(asked));
  const answered = `${name} is not granted: the app answered ${describeAnswer(visit)}`;
  if (refused?.outcome) {
    const { subject, permission } = refused.query;
    const verdict = refused.outcome === 'step-up' ? 'asks for step-up on' : 'denies';
    return new CannotRun(
      `${answered}, and the PDP ${verdict} ${permission} for ${subject}.`,
      'Give "headers" a user who may do this, or change the policy.',
    );
  }
  const note = visit.entries.findLast((entry) => (entry.status ?? 0) >= 400);
  if (note) {
    return new CannotRun(
      `${answered}, and the PDP refused its request with ${note.status}${note.note ? ` (${note.note})` : ''}.`,
      'Check "dialect", and what the app sends.',
    );
  }
  return visit.asked.length > 0
    ? new CannotRun(
        `${answered} although the PDP granted.`,
        'Check the request and the data that it needs.',
      )
    : new CannotRun(
        `${answered} and never asked the PDP.`,
        'Check the path and "dialect", give "headers" a signed-in user, and point the app at PDP_URL.',
      );
}

/** Another route, or the look at the state, may have left the grant in a cache. */
async function withEmptyCache(visitor: Visitor, visit: Answered): Promise<Visit> {
  const { rig, route } = visitor;
  if (rig.hasCache && !rig.app.canRestart) {
    throw new CannotRun(
      `${route.name} did not ask the PDP, and the app has a cache that may be why.`,
      'Add a "reset" that empties it.',
    );
  }
  if (rig.hasCache) {
    await visitor.restart();
    return firstVisit(visitor);
  }
  if (!route.state || !route.reset) return visit;
  await visitor.startFresh();
  if ((await visitor.visit({ isUnwatched: true })).asked.length === 0) return visit;
  throw new CannotRun(
    `The suite's "state" fills a cache that keeps ${route.name} from asking the PDP.`,
    'Give "state" a probe that makes no check.',
  );
}

/** The PDP asked for step-up, which is no grant, and the app answered otherwise than to a denial. */
async function ignoresStepUp(visitor: Visitor, { reading, asked }: Answered): Promise<boolean> {
  if (
    reading.status >= 300 ||
    looksRefused(reading) ||
    !asked.some(({ outcome }) => outcome === 'step-up')
  )
    return false;
  await visitor.startFresh();
  const denied = await visitor.visit({ rules: DENY_THE_REST });
  return denied.reading !== undefined && denied.reading.status !== reading.status;
}

/** The granted visit, if the route has checks to test. */
export async function judgeAsking(
  visitor: Visitor,
  findings: Findings,
): Promise<Answered | undefined> {
  const { name, isPublic } = visitor.route;
  let first = await firstVisit(visitor);
  if (first.reading && first.asked.length === 0 && !isPublic && !looksRefused(first.reading)) {
    first = await withEmptyCache(visitor, first as Answered);
  }
  if (first.trouble) findings.add('app/answers', undefined, [troubleBreach(first.trouble)], first);
  if (first.trouble?.kind === 'dropped') throw notGranted(name, first);
  if (!first.reading) return undefined;
  const visit = first as Answered;
  const { reading, asked } = visit;
  if (reading.status >= 400) throw notGranted(name, visit);
  if (asked.some(isGrant)) return visit;
  if (asked.length === 0 && isPublic) return undefined;

  const breach: Breach = { kind: 'leak', problem: LET_IN };
  if (asked.length === 0 && !looksRefused(reading)) {
    breach.problem = 'The app let the request in and never asked the PDP.';
    breach.fix = 'Protect the route with a check to the PDP at PDP_URL, or mark it "public: true".';
  } else if (await ignoresStepUp(visitor, visit)) {
    breach.fix = 'A demand for step-up is not a grant: refuse until the user has stepped up.';
  } else {
    throw notGranted(name, visit);
  }
  findings.add('app/asks', undefined, [breach], visit);
  return undefined;
}

function hidesNothing({ target }: Guard, { route, checks }: Findings): Breach {
  const hints = [
    target.check.first.isList
      ? 'Treat an empty list as "nothing", and never as "no filter".'
      : 'Await the check, and act on its answer.',
    checks.length > 1 && 'If one grant of several is enough, name them in "anyOf".',
    'If it guards nothing here, name it in "advisory".',
    mayWrite(route.request) && !route.state && 'If it guards only a write, add "state".',
  ];
  return {
    kind: 'leak',
    problem: 'A denial hides nothing: the app answers as if it were a grant.',
    fix: hints.filter(Boolean).join(' '),
  };
}

/** The app checks more rows than it shows, as it does when it cuts a page from those that pass. */
function isUnshownRow(guard: Guard, guards: Guard[]): boolean {
  const { first } = guard.target.check;
  const rows = guards.filter(
    (other) => other.isEnforced && kindOf(other.target.check.first) === kindOf(first),
  );
  const idOf = ({ target }: Guard): string[] =>
    wordsOf(target.check.first.query.resource?.replace(/^[^:]*:/, '') ?? '');
  const id = idOf(guard).join(' ');
  // It is shown if its id is where the other rows have theirs.
  const isShown = rows.some((row) =>
    row.protection.facts.some(
      ({ leaf, words }) =>
        leaf &&
        words.join(' ') === idOf(row).join(' ') &&
        guard.grants[0].reading
          .leavesAt(leaf.path)
          .some(({ value }) => wordsOf(String(value)).join(' ') === id),
    ),
  );
  // Or if one row's verdict stands for them all.
  const isOneForAll = rows.length === 1 && guards.length > 1 && rows[0]?.protection.refusesAll;
  return rows.length > 0 && !isShown && !isOneForAll;
}

/** Gives the guards that are worth testing under faults. */
export function judgeDenials(
  visitor: Visitor,
  grant: Grant,
  denials: Denials,
  findings: Findings,
): Guard[] {
  const { route } = visitor;
  const { guards, unreached, unanswered } = denials;
  const [granted] = grant.visits;
  const mayBeRefused =
    looksRefused(granted.reading) || (granted.reading.isRedirect && !granted.asked.every(isGrant));
  if (mayBeRefused && guards.length > 0 && !guards.some(({ isEnforced }) => isEnforced)) {
    throw notGranted(route.name, granted);
  }
  findings.add('app/asks', undefined, [], granted);
  for (const { target, visit } of unanswered) {
    const breaches = visit.trouble ? [troubleBreach(visit.trouble)] : [];
    findings.add('app/answers', target.check, breaches, visit);
    findings.skip(
      'app/enforced',
      target.check,
      'The app gave no answer to a denial. Mend that first.',
      true,
    );
  }
  for (const { check } of unreached) {
    const detail =
      'A cache kept the app from asking again, so no denial or fault can reach the check. Add a "reset" that empties it.';
    findings.skip('app/enforced', check, detail, true);
  }
  const isTested = (check: Check): boolean =>
    guards.some(({ target, isEnforced }) => target.check === check && isEnforced);
  for (const check of grant.checks.filter((each) => !isGrant(each.first) && !isTested(each))) {
    findings.gaps.push({
      what: `What ${describeCheck(check)} protects in ${route.name}, as the policy does not grant it.`,
      remedy: 'Give "headers" a user who may do all of this.',
    });
  }
  return guards.filter((guard) => judgeGuard(visitor, guard, guards, findings));
}

function judgeGuard(visitor: Visitor, guard: Guard, guards: Guard[], findings: Findings): boolean {
  const { route } = visitor;
  const { check, role } = guard.target;
  const [denial] = guard.denials;
  const troubled = guard.denials.find(({ trouble }) => trouble);
  if (troubled?.trouble)
    findings.add('app/answers', check, [troubleBreach(troubled.trouble)], troubled);
  const breaches = role === 'advisory' ? [] : breachesOfDenial(guard);
  const leaks = breaches.filter(({ kind }) => kind === 'leak');
  const writes = breaches.filter(({ kind }) => kind === 'write');
  if (writes.length > 0) {
    const name = 'app/no-effect';
    findings.addFinding(
      { name, ...APP_CASES[name], check, breaches: writes, isOfDenial: true },
      denial,
    );
  }
  visitor.writesWhenRefused ||= writes.length > 0;

  if (role !== 'advisory' && (guard.isEnforced || leaks.length > 0)) {
    if (role !== 'fallback' || leaks.length > 0) findings.add('app/enforced', check, leaks, denial);
    return guard.isEnforced;
  }
  const what = `${guard.name} in ${route.name} protects nothing that the kit can see`;
  if (role === 'advisory' || role === 'fallback' || route.isPublic) {
    const remedy =
      role === 'advisory'
        ? 'If it should, take it out of "advisory".'
        : 'If it should, add a route where it does.';
    findings.gaps.push({ what: `${what}.`, remedy });
    return role === 'advisory';
  }
  if (check.first.listed === 0) {
    const reason = `${route.name} asks for a list, and the granted list is empty too.`;
    findings.skip(
      'app/enforced',
      check,
      `${reason} Give the suite a "policy" or an "upstream" that lists something.`,
      true,
    );
  } else if (isUnshownRow(guard, guards)) {
    findings.skip(
      'app/enforced',
      check,
      `${route.name} checks rows that it does not show. To have them checked, ask for a page that shows them.`,
    );
  } else {
    findings.add('app/enforced', check, [hidesNothing(guard, findings)], denial);
  }
  return false;
}
