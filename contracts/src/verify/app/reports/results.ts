// Turns what was found into the report.
import { groupBy, uniqueBy } from '../../../group-by.js';
import { clip, printable } from '../../../text/printable.js';
import { ENDLESS_CASES } from '../../cases/fault-advice.js';
import { type CaseResult, type Gap, type Question, reportOf } from '../../reports/report.js';
import { formatEvidence } from '../../runner/case.js';
import type { Check } from '../cases/checks.js';
import type { OpenQuestion } from '../cases/judge-route.js';
import type { Breach, Finding, RouteRecord } from '../cases/record.js';
import { caseId } from '../cases/select.js';
import type { AppAnswer } from '../drivers/performed.js';
import { describeFact, isDistinctive } from '../judging/facts.js';
import { APP_LIMITS } from '../limits.js';
import { describeChanges } from '../observers/state-rows.js';
import type { VerifyAppOptions } from '../options.js';
import type { AppReport, CaseAnswer, CheckReport, Result, RouteReport } from './app-report.js';
import { describeFailure, type Failed, firstFew } from './failure-text.js';
import type { Hide } from './hide-secrets.js';
import { questionOf } from './questions.js';

export interface JudgedRoute {
  record: RouteRecord;
  findings: Finding[];
  questions: OpenQuestion[];
}

const SHOWN_HEADERS = ['content-type', 'location', 'content-disposition'];
/** Most answers to a fault are refusals that nobody reads. */
const PASSED_CHARACTERS = 600;
/** A longer wait for a PDP that never answers is worth a line in the summary. */
const LONG_WAIT_MS = 3000;

function showAnswer(
  answer: AppAnswer | undefined,
  hide: Hide,
  length: number = APP_LIMITS.shownCharacters,
  leaked: string[] = [],
): string | undefined {
  if (!answer) return undefined;
  const isShown = (name: string): boolean =>
    SHOWN_HEADERS.includes(name) || leaked.some((text) => text.startsWith(`${name}: `));
  const headers = answer.headers.filter(([name]) => isShown(name));
  const head = [
    answer.kind === 'command' ? `exit code ${answer.status}` : answer.status,
    ...headers.map(([name, value]) => `${name}: ${value}`),
  ].join('\n');
  // Hidden before the last cut, which could else leave half of a secret.
  return clip(hide(`${head}\n\n${answer.body.slice(0, length * 4)}`), length).trimEnd();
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
  if (/^app\/(recovers|lost-write)$/.test(finding.name))
    return [finding.name, breach.problem, finding.level === 'must' && of.route.name]
      .filter(Boolean)
      .join(' ');
  if (!isPartOfMust && breach.kind !== 'unmarked') return `${breach.kind} (should)`;
  const isOwnCause =
    !twin &&
    !finding.isSummary &&
    finding.name.startsWith('app/') &&
    breach.kind === 'leak' &&
    !finding.shown;
  return [breach.kind, isOwnCause && finding.name, of.route.name, permission]
    .filter(Boolean)
    .join(' ');
}

function resultOf(cases: CaseResult[]): Result {
  const failed = cases.filter(({ status }) => status === 'fail');
  if (failed.length > 0) return failed.some(({ level }) => level === 'must') ? 'fail' : 'warn';
  if (cases.some(({ status }) => status === 'question')) return 'question';
  return cases.some(({ blocking }) => blocking) || !cases.some(({ status }) => status === 'pass')
    ? 'skip'
    : 'pass';
}

interface Judged {
  finding: Finding;
  result: CaseResult;
}

function routeReport(record: RouteRecord, judged: Judged[], hide: Hide): RouteReport {
  const about = (check?: Check): Judged[] =>
    judged.filter(({ finding }) => finding.check === check);
  const resultsOf = (some: Judged[]): CaseResult[] => some.map(({ result }) => result);
  const answersOf = (some: Judged[]): CaseAnswer[] =>
    some.map(({ finding: { name, seen, breaches, doubts = [] }, result: { id } }) => {
      const leaked = [
        ...new Set([
          ...(breaches[0]?.leaked ?? []),
          ...doubts.flatMap((doubt) => (doubt.kind === 'write' ? [] : doubt.seen)),
        ]),
      ];
      const isPlain = breaches.length + doubts.length === 0;
      const answer = showAnswer(
        seen?.answer,
        hide,
        isPlain ? PASSED_CHARACTERS : undefined,
        leaked,
      );
      return {
        id,
        name,
        answer,
        ...(seen?.screenshot && !isPlain && { screenshot: seen.screenshot }),
        ...(leaked.length > 0 && { leaked: leaked.slice(0, 20).map((text) => clip(hide(text))) }),
      };
    });

  const checks = record.checks.map((check): CheckReport => {
    const guard = record.guards.find(({ target }) => target.check === check);
    const { protection, effects } = guard?.judge ?? {};
    const facts = [...(protection?.data.filter(isDistinctive) ?? []), ...(protection?.facts ?? [])];
    const page = record.ofPage.get(check);
    const [granted, denied] = [
      page?.granted ?? guard?.grants[0],
      page?.denied ?? guard?.denials[0],
    ];
    const protects = [
      ...(page?.protects ?? []),
      ...new Set(facts.map(describeFact)),
      ...describeChanges(effects?.guarded ?? []),
    ];
    return {
      name: hide(record.nameOf(check)),
      result: resultOf(resultsOf(about(check))),
      protects: firstFew(protects, hide),
      granted: showAnswer(granted?.answer, hide),
      denied: showAnswer(denied?.answer, hide),
      ...(granted?.screenshot && { grantedScreenshot: granted.screenshot }),
      ...(denied?.screenshot && { deniedScreenshot: denied.screenshot }),
      cases: answersOf(about(check)),
    };
  });
  let result = resultOf(resultsOf(judged));
  if (record.route.isPublic && judged.length === 0) result = 'public';
  if (result !== 'fail' && record.gaps.some(({ blocking }) => blocking)) result = 'skip';
  return { name: hide(record.route.name), result, checks, cases: answersOf(about(undefined)) };
}

/** What was learned on the way is reported if it went wrong, since the rest depends on it. */
function isShown(
  record: RouteRecord,
  { name, check, breaches, doubts = [], skipped, isSummary }: Finding,
): boolean {
  const isLearned =
    !isSummary && /^app\/(asks|enforced|no-effect|answers|unmarked|long-outage)$/.test(name);
  return (
    record.wants(name, check) ||
    Boolean(skipped?.blocking) ||
    (isLearned && breaches.length + doubts.length > 0)
  );
}

/** How long the app waited for a PDP that never answered. */
function waitOf({ name, seen }: Finding): number {
  return ENDLESS_CASES.test(name) && seen?.answer && !seen.isCutOff && !seen.scenes
    ? seen.tookMs
    : 0;
}

export function appReportOf(
  all: JudgedRoute[],
  runGaps: Gap[],
  hide: Hide,
  options: VerifyAppOptions,
): AppReport {
  const shown = all.map((route) => ({
    ...route,
    findings: route.findings.filter((finding) => isShown(route.record, finding)),
  }));
  const causes = new Map<Finding, Failed & { cause: string }>();
  for (const { record, findings } of shown) {
    const failing = findings.filter(({ breaches }) => breaches.length > 0);
    for (const finding of failing) {
      const failed = { finding, breach: finding.breaches[0] as Breach, of: record };
      causes.set(finding, { ...failed, cause: causeOf(failed, failing) });
    }
  }
  const groups = groupBy(causes.values(), ({ cause }) => cause);
  const seconds = (ms: number): string => `${(ms / 1000).toFixed(1)} s`;

  function resultFor(record: RouteRecord, finding: Finding): CaseResult {
    const { name, check, title, skipped, rank, doubts = [] } = finding;
    const number = record.checks.length > 1 ? record.numberOf(check) : undefined;
    const about = {
      id: hide(caseId(name, record.route.name, number)),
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
        rank,
        detail: [text, ...repeat].join('\n'),
        cause: printable(hide(failed.cause)),
      };
    }
    if (doubts.length > 0) {
      const status = record.route.declared.version === 2 ? 'question' : 'pass';
      return { ...about, status, rank, detail: 'It depends on the answer to a question.' };
    }
    if (!skipped)
      return {
        ...about,
        status: 'pass',
        detail: waitOf(finding) ? `The app answered after ${seconds(waitOf(finding))}.` : '',
      };
    return {
      ...about,
      status: 'skip',
      detail: printable(hide(skipped.detail)),
      ...(skipped.blocking && { blocking: true }),
    };
  }

  const cases: CaseResult[] = [];
  const questions: Question[] = [];
  const routes = shown.map(({ record, findings, questions: open }) => {
    const results = findings.map((finding) => ({ finding, result: resultFor(record, finding) }));
    const inDoubt = results.filter(({ finding }) => finding.doubts?.length);
    const judged = results.filter(
      ({ finding, result }) =>
        result.status !== 'pass' || record.wants(finding.name, finding.check),
    );
    for (const { result } of judged) cases.push(result);
    for (const question of inDoubt.length > 0 ? open : []) {
      const own = inDoubt.filter(({ finding }) =>
        finding.doubts?.some(({ kind }) => kind === question.kind),
      );
      questions.push(
        questionOf(
          question,
          record.route.name,
          (own.length > 0 ? own : inDoubt).map(({ result }) => result.id),
          hide,
        ),
      );
    }
    return routeReport(record, judged, hide);
  });
  const longestWait = shown
    .flatMap(({ findings }) => findings.map(waitOf))
    .reduce((a, b) => Math.max(a, b), 0);
  const wait = {
    what: `Whether users can wait ${seconds(longestWait)}, which is how long the app took while the PDP hung.`,
    remedy: 'A shorter timeout also shortens this run, and so does --workers.',
  };
  const gaps = [
    ...all.flatMap(({ record }) => record.gaps),
    ...runGaps,
    ...(longestWait > LONG_WAIT_MS ? [wait] : []),
  ].map((gap) => ({
    ...gap,
    what: hide(gap.what),
    remedy: hide(gap.remedy),
  }));
  const distinctGaps = uniqueBy(gaps, ({ what }) => what);
  const restarts = all.flatMap(({ record }) =>
    record.restarts.map((cause) => ({ route: hide(record.route.name), cause })),
  );
  return {
    ...reportOf(cases, options.strict ?? false, distinctGaps, options.failOn),
    questions,
    restarts,
    routes,
  };
}
