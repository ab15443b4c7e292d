// Turns what was found into the report.
import { groupBy } from '../../../group-by.js';
import { clip, printable } from '../../../text/printable.js';
import { type CaseResult, type Gap, reportOf } from '../../reports/report.js';
import { formatEvidence } from '../../runner/case.js';
import type { RunOptions } from '../../runner/options.js';
import { type Check, describeCheck } from '../driving/checks.js';
import type { AppAnswer } from '../judging/reading.js';
import { describeChange } from '../judging/state-change.js';
import { APP_LIMITS } from '../limits.js';
import { caseId } from '../select.js';
import { type Breach, textsOf } from '../steps/breaches.js';
import { APP_CASES, type AppCase, type Finding, type Findings } from '../steps/findings.js';
import type { AppReport, CaseAnswer, CheckReport, Result, RouteReport } from './app-report.js';
import { describeFailure, type Failed, firstFew } from './failure-text.js';
import type { Hide } from './hide-secrets.js';

const SHOWN_HEADERS = ['content-type', 'location', 'content-disposition'];
/** Most answers to a fault are refusals that nobody reads. */
const PASSED_CHARACTERS = 600;
const TROUBLES: Breach['kind'][] = ['crash', 'timeout', 'dropped'];

function showAnswer(
  answer: AppAnswer | undefined,
  hide: Hide,
  length: number = APP_LIMITS.shownCharacters,
): string | undefined {
  if (!answer) return undefined;
  const headers = answer.headers.filter(([name]) => SHOWN_HEADERS.includes(name));
  const head = [answer.status, ...headers.map(([name, value]) => `${name}: ${value}`)].join('\n');
  // Hidden before the last cut, which could else leave half of a secret.
  return clip(hide(`${head}\n\n${answer.body.slice(0, length * 4)}`), length).trimEnd();
}

/** `app/no-effect` and `app/answers` sum up what the faults on each check showed. */
function withSummaries({ list, route, checks }: Findings): Finding[] {
  function summary(name: AppCase, check: Check, isAbout: (breach: Breach) => boolean): Finding[] {
    const own = list.filter((finding) => finding.check === check);
    const faults = own.filter((finding) => finding.name.startsWith('fault/'));
    if (faults.length === 0 || own.some((finding) => finding.name === name)) return [];
    const failed = faults.find(({ level, breaches }) => level === 'must' && breaches.some(isAbout));
    return [
      {
        ...failed,
        name,
        ...APP_CASES[name],
        check,
        breaches: failed?.breaches.filter(isAbout) ?? [],
        isSummary: true,
      },
    ];
  }
  const summaries = checks.flatMap((check) => [
    ...(route.state
      ? summary('app/no-effect', check, ({ changed = [] }) => changed.length > 0)
      : []),
    ...summary('app/answers', check, ({ kind }) => TROUBLES.includes(kind)),
  ]);
  // One result for each id: the first failure, if there is one.
  const byId = groupBy(
    [...list, ...summaries],
    ({ name, check }) => `${name} ${check && checks.indexOf(check)}`,
  );
  return [...byId.values()].flatMap(
    (same) => same.find(({ breaches }) => breaches.length > 0) ?? same.slice(0, 1),
  );
}

/** A dropped connection lets nobody in. */
function levelOf({ level, breaches }: Finding): CaseResult['level'] {
  return breaches.length > 0 && breaches.every(({ kind }) => kind === 'dropped') ? 'should' : level;
}

function causeOf({ finding, breach, of }: Failed, siblings: Finding[]): string {
  const permissionOf = ({ check }: Finding): string | null | undefined =>
    check?.first.query.permission;
  const isLike = (other: Finding): boolean =>
    levelOf(other) === 'must' &&
    other.breaches[0]?.kind === breach.kind &&
    other.breaches[0].problem === breach.problem;
  // A closed port opens the same catch block as a reset does.
  const twin =
    finding.name === 'app/connection-refused'
      ? siblings.find((other) => other.name === 'fault/reset' && isLike(other))
      : undefined;
  const permission = permissionOf(twin ?? finding);
  // Leniency in the client that all routes share is one matter, wherever it shows.
  const isPartOfMust = siblings.some(
    (other) => isLike(other) && permissionOf(other) === permission,
  );
  if (!isPartOfMust && breach.kind !== 'unmarked') return `${breach.kind} (should)`;
  const isOwnCause =
    !twin && !finding.isSummary && finding.name.startsWith('app/') && breach.kind === 'leak';
  return [breach.kind, isOwnCause && finding.name, of.route.name, permission]
    .filter(Boolean)
    .join(' ');
}

function resultOf(cases: CaseResult[]): Result {
  const failed = cases.filter(({ status }) => status === 'fail');
  if (failed.length > 0) return failed.some(({ level }) => level === 'must') ? 'fail' : 'warn';
  return cases.some(({ blocking }) => blocking) || !cases.some(({ status }) => status === 'pass')
    ? 'skip'
    : 'pass';
}

interface Judged {
  finding: Finding;
  result: CaseResult;
}

function routeReport(findings: Findings, judged: Judged[], hide: Hide): RouteReport {
  const about = (check?: Check): Judged[] =>
    judged.filter(({ finding }) => finding.check === check);
  const resultsOf = (some: Judged[]): CaseResult[] => some.map(({ result }) => result);
  const answersOf = (some: Judged[]): CaseAnswer[] =>
    some.map(({ finding: { name, answer }, result: { id, status } }) => ({
      id,
      name,
      answer: showAnswer(answer, hide, status === 'fail' ? undefined : PASSED_CHARACTERS),
    }));

  const checks = findings.checks.map((check): CheckReport => {
    const guard = findings.guards.find(({ target }) => target.check === check);
    const facts = guard?.protection.telling ?? [];
    const protects = guard
      ? [
          ...textsOf([...facts, ...guard.protection.facts]),
          ...describeChange(guard.effects.guarded),
        ]
      : [];
    return {
      name: hide(describeCheck(check)),
      result: resultOf(resultsOf(about(check))),
      protects: firstFew(protects, hide),
      granted: showAnswer(guard?.grants[0].reading.answer, hide),
      denied: showAnswer(guard?.denials[0].reading.answer, hide),
      cases: answersOf(about(check)),
    };
  });
  let result = resultOf(resultsOf(judged));
  if (findings.route.isPublic && judged.length === 0) result = 'public';
  if (result !== 'fail' && findings.gaps.some(({ blocking }) => blocking)) result = 'skip';
  return { name: hide(findings.route.name), result, checks, cases: answersOf(about(undefined)) };
}

export function appReportOf(
  all: Findings[],
  runGaps: Gap[],
  hide: Hide,
  options: RunOptions,
): AppReport {
  const shown = all.map((findings) => {
    // What was learned on the way is reported if it went wrong, since the rest depends on it.
    const isShown = ({ name, check, breaches, skipped, isSummary }: Finding): boolean =>
      findings.wants(name, check) ||
      Boolean(skipped?.blocking) ||
      (breaches.length > 0 &&
        !isSummary &&
        /^app\/(asks|enforced|no-effect|answers|unmarked)$/.test(name));
    return { findings, list: withSummaries(findings).filter(isShown) };
  });
  const causes = new Map<Finding, Failed & { cause: string }>();
  for (const { findings, list } of shown) {
    const failing = list.filter(({ breaches }) => breaches.length > 0);
    for (const finding of failing) {
      const failed = { finding, breach: finding.breaches[0] as Breach, of: findings };
      causes.set(finding, { ...failed, cause: causeOf(failed, failing) });
    }
  }
  const groups = groupBy(causes.values(), ({ cause }) => cause);

  function judge(findings: Findings, finding: Finding): CaseResult {
    const { name, check, title, skipped } = finding;
    const number = findings.checks.length > 1 ? findings.numberOf(check) : undefined;
    const about = {
      id: hide(caseId(name, findings.route.name, number)),
      level: levelOf(finding),
      title,
    };
    const failed = causes.get(finding);
    if (failed) {
      const text = describeFailure(failed, groups.get(failed.cause) ?? [], hide);
      const repeat = formatEvidence({ repeat: options.repeatCommand?.(about.id) });
      return {
        ...about,
        status: 'fail',
        detail: [text, ...repeat].join('\n'),
        cause: printable(hide(failed.cause)),
      };
    }
    if (!skipped) return { ...about, status: 'pass', detail: '' };
    return {
      ...about,
      status: 'skip',
      detail: printable(hide(skipped.detail)),
      ...(skipped.blocking && { blocking: true }),
    };
  }

  const cases: CaseResult[] = [];
  const routes = shown.map(({ findings, list }) => {
    const judged = list.map((finding) => ({ finding, result: judge(findings, finding) }));
    for (const { result } of judged) cases.push(result);
    return routeReport(findings, judged, hide);
  });
  const gaps = [...all.flatMap((findings) => findings.gaps), ...runGaps].map((gap) => ({
    ...gap,
    what: hide(gap.what),
    remedy: hide(gap.remedy),
  }));
  const distinctGaps = [...groupBy(gaps, ({ what }) => what).values()].flatMap((same) =>
    same.slice(0, 1),
  );
  return { ...reportOf(cases, options.strict ?? false, distinctGaps), routes };
}
