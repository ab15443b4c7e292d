// `app/enforced` and `app/no-effect` for a plain denial: whether it makes a difference, and what
// it still shows or writes.
import { carriedByDenial, differenceOf } from '../judging/denial.js';
import type { Declared, Suspicion } from '../judging/evidence.js';
import { describeFact } from '../judging/facts.js';
import { looksLikeGuard } from '../judging/leaning.js';
import { wordsOf } from '../observers/words.js';
import { mayWrite, type RoutePlan } from '../suite/plan.js';
import { CARRIED, sortOut, troubleIn } from './breaches.js';
import { about } from './catalogue.js';
import { globOf, isNamed, isSameKind, permissionOf } from './checks.js';
import type { Comparison, Guard } from './guard.js';
import type { Finding, RouteRecord } from './record.js';

/** What the suite says of a route, or would say once its questions were answered. */
export type Said = Pick<RoutePlan, 'declared' | 'advisory' | 'anyOf'>;

const HIDES_NOTHING = 'A denial hides nothing: the app answers as if it were a grant.';

/** In format 1, nothing that an `advisory` check lets through counts. */
export function isWaived({ check }: Comparison, { declared, advisory }: Said): boolean {
  return declared.version === 1 && check !== undefined && isNamed(advisory, check);
}

/** For a row of a list whose denial changes nothing: whether the answer has its id where the other rows have theirs. */
export function isRowShown(
  guard: Guard,
  all: Guard[],
  declared: Declared,
): boolean | 'no ids' | 'no rows' {
  const idOf = ({ target }: Guard): string =>
    wordsOf(target.check.first.query.resource?.replace(/^[^:]*:/, '') ?? '').join(' ');
  const rows = all.filter(
    (other) =>
      other.target.role !== 'again' &&
      isSameKind(other.target.check, guard.target.check) &&
      differenceOf(other.judgeBy(declared)) === 'takes away',
  );
  const places = rows.flatMap((row) =>
    row
      .judgeBy(declared)
      .protection.facts.flatMap(({ part }) =>
        part.kind === 'value' && part.words.join(' ') === idOf(row) ? part.place : [],
      ),
  );
  if (places.length === 0) return rows.length > 0 ? 'no ids' : 'no rows';
  const { byPlace } = guard.judgeBy(declared).protection.grant;
  return places.some((place) =>
    byPlace.get(place)?.some(({ words }) => words.join(' ') === idOf(guard)),
  );
}

function fixFor({ target }: Guard, { route, checks }: RouteRecord): string {
  const hints = [
    target.check.first.isList
      ? 'Treat an empty list as "nothing", and never as "no filter".'
      : 'Await the check, and act on its answer.',
    checks.length > 1 && 'If one grant of several is enough, name them in "anyOf".',
    'If it guards nothing here, name it in "advisory".',
    mayWrite(route.action) && !route.state && 'If it guards only a write, add "state".',
  ];
  return hints.filter(Boolean).join(' ');
}

/** For a check whose denial takes nothing away. */
function judgeIdle(guard: Guard, record: RouteRecord, said: Said): Finding | undefined {
  const { route, guards } = record;
  const { declared } = said;
  const { check, role } = guard.target;
  const judge = guard.judgeBy(declared);
  const isNotice = differenceOf(judge) === 'notice';
  const finding: Finding = {
    ...about('app/enforced'),
    check,
    breaches: [],
    seen: guard.denials[0],
  };
  const skip = (detail: string, blocking = false): Finding => ({
    ...finding,
    skipped: { detail, blocking },
  });
  const isShown = isNotice ? 'no rows' : isRowShown(guard, guards, declared);
  const isExcused =
    role === 'fallback' || role === 'again' || route.isPublic || isNamed(said.advisory, check);
  if (isExcused && (isShown !== true || isWaived(guard, said) || role !== 'required'))
    return isNotice && role === 'required' ? finding : undefined;
  if (check.first.listed === 0) {
    return skip(
      `${route.name} asks for a list, and the granted list is empty too. Give the suite a "policy" or an "upstream" that lists something.`,
      true,
    );
  }
  const others = guards.filter(
    (other) => other !== guard && differenceOf(other.judgeBy(declared)) !== 'none',
  );
  // The denial of one other row takes the whole answer away.
  const isOneForAll =
    others.length === 1 &&
    others.every(
      (other) =>
        other.judgeBy(declared).protection.turnsAway ||
        other.judgeBy(declared).protection.kept.length === 0,
    );
  if (isShown === false || (isShown === 'no ids' && declared.version === 1 && !isOneForAll)) {
    return skip(
      `${route.name} checks rows that it does not show. To have them checked, ask for a page that shows them.`,
    );
  }
  const suspicion: Suspicion = {
    kind: 'idle',
    isProven: !isNotice && !judge.protection.reorders && (others.length === 0 || isShown === true),
    looksLikeLeak: isNotice
      ? judge.leaning.notice()
      : others.length === 0 || looksLikeGuard(permissionOf(check)),
    seen: isNotice ? [...new Set(judge.protection.marks.map(describeFact))] : [],
    names: [globOf(check)],
  };
  const problem = isNotice
    ? 'A denial only sets a notice or a flag, and the app shows all the rest.'
    : HIDES_NOTHING;
  return { ...finding, ...sortOut([suspicion], declared, { problem, fix: fixFor(guard, record) }) };
}

export function judgeDenial(guard: Guard, record: RouteRecord, said: Said): Finding[] {
  const { declared } = said;
  const { check, role } = guard.target;
  const judge = guard.judgeBy(declared);
  const [seen] = guard.denials;
  const troubled = guard.denials.filter(({ trouble }) => trouble).slice(0, 1);
  const findings = troubled.map((each): Finding => ({
    ...about('app/answers'),
    check,
    breaches: troubleIn(each),
    seen: each,
  }));
  if (isWaived(guard, said)) return findings;

  const written = guard.denials
    .map((denial) => judge.written(denial))
    .find(({ length }) => length > 0);
  if (written) {
    const fix =
      'Check before the first write, and return after sending the refusal. If this is a log, name it in "harmless".';
    findings.push({
      ...about('app/no-effect'),
      when: 'a plain denial',
      check,
      seen,
      ...sortOut(written, declared, { fix }),
    });
  }
  const carried = sortOut(carriedByDenial(judge), declared, CARRIED);
  const isClean = carried.breaches.length + carried.doubts.length === 0;
  if (isClean && differenceOf(judge) !== 'takes away')
    return [...findings, judgeIdle(guard, record, said) ?? []].flat();
  if (role === 'fallback' && isClean) return findings;
  const isUnnamed = record.alternatives.includes(check) && !isNamed(said.anyOf, check);
  if (!isUnnamed || !isClean)
    return [...findings, { ...about('app/enforced'), check, seen, ...carried }];
  const names = [...new Set(record.alternatives.map(globOf))];
  const together: Suspicion = {
    kind: 'alternatives',
    isProven: false,
    looksLikeLeak: true,
    seen: [],
    names,
  };
  return [
    ...findings,
    {
      ...about('app/enforced'),
      check,
      seen,
      ...sortOut([together], declared, { problem: HIDES_NOTHING, fix: fixFor(guard, record) }),
    },
  ];
}
