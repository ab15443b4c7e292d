import { type Static, Type } from '@sinclair/typebox';
import { OneOf } from '../../schemas/building-blocks.js';

/** What sets a failure off, worst first: nothing at all, an outage, or a reply that only a bug sends. */
export const RANKS = ['always', 'outage', 'malformed'] as const;
export const Rank = OneOf(RANKS);
export type Rank = Static<typeof Rank>;

export const CaseResult = Type.Object({
  id: Type.String(),
  level: OneOf(['must', 'should']),
  status: OneOf(['pass', 'fail', 'skip', 'question'], 'Only a suite of format 2 has `question`'),
  title: Type.String({ description: 'What holds when the case passes' }),
  detail: Type.String({ description: 'Why it failed or was skipped, or a note; may be empty' }),
  cause: Type.Optional(Type.String({ description: 'The same for failures that one change mends' })),
  rank: Type.Optional(Rank),
  blocking: Type.Optional(
    Type.Boolean({ description: 'It could not run, and the contract cannot hold without it' }),
  ),
});
export type CaseResult = Static<typeof CaseResult>;

/** Something that a run did not check, and that no skipped case accounts for. */
export const Gap = Type.Object({
  what: Type.String({ description: 'What was not checked, as a sentence' }),
  remedy: Type.String({ description: 'How to have it checked' }),
  blocking: Type.Optional(Type.Boolean({ description: 'The contract cannot hold without it' })),
});
export type Gap = Static<typeof Gap>;

/** Something that the kit cannot know from outside. */
export const Question = Type.Object({
  route: Type.String(),
  text: Type.String({ description: 'The same for each route that has the same cause' }),
  answer: Type.Record(Type.String(), Type.Array(Type.String()), {
    description: 'The keys to add to that route of the suite, if all is well',
  }),
  otherwise: Type.String({ description: 'What it means if all is not well' }),
  seen: Type.Array(Type.String(), { description: 'The first few things that raised it' }),
  cases: Type.Array(Type.String(), { description: 'The ids of the cases that wait for it' }),
});
export type Question = Static<typeof Question>;

/** A restart that the kit made in order to get on. */
const Restart = Type.Object({ route: Type.String(), cause: Type.String() });
export type Restart = Static<typeof Restart>;

/** What a verifier resolves to, and what `--json` writes. */
export const Report = Type.Object({
  cases: Type.Array(CaseResult),
  // Optional, so that a report stored by an earlier version still fits.
  gaps: Type.Optional(Type.Array(Gap)),
  questions: Type.Optional(Type.Array(Question)),
  restarts: Type.Optional(Type.Array(Restart)),
  summary: Type.Object({
    ok: Type.Boolean({
      description:
        'Something passed, nothing blocked, no `must` case failed, and if strict no `should` case',
    }),
    strict: Type.Boolean(),
    total: Type.Integer(),
    passed: Type.Integer(),
    failed: Type.Integer({ description: 'At either level' }),
    skipped: Type.Integer(),
    failOn: Type.Optional(Rank),
    letThrough: Type.Optional(
      Type.Integer({ description: 'The failures that would count without `failOn`' }),
    ),
  }),
});
export type Report = Static<typeof Report>;

export type Conclusion = 'holds' | 'broken' | 'unproven';

export function placeOfRank(rank: Rank = 'always'): number {
  return RANKS.indexOf(rank);
}

export function failsTheRun(
  result: CaseResult,
  strict: boolean,
  failOn: Rank = 'malformed',
): boolean {
  const { status, level, rank } = result;
  const isSevere = placeOfRank(rank) <= placeOfRank(failOn);
  return status === 'fail' && (strict || level === 'must') && isSevere;
}

/** A run that is not ok either found a failure, or could not check enough to say. */
export function conclusionOf({ cases, summary }: Report): Conclusion {
  if (summary.ok) return 'holds';
  return cases.some((result) => failsTheRun(result, summary.strict, summary.failOn))
    ? 'broken'
    : 'unproven';
}

/** Why a run without a failure still does not hold. */
export function whyUnproven({ summary, cases }: Report): string {
  if (cases.some(({ status }) => status === 'question')) return 'A question is open';
  return summary.passed === 0 ? 'Nothing passed' : 'Some checks could not run';
}

/** The conclusion in words. It says "holds" only if no question is open and no failure was let through. */
export function headlineOf(report: Report): string {
  const { questions = [], summary } = report;
  const conclusion = conclusionOf(report);
  if (conclusion === 'broken') return 'The contract is broken';
  if (conclusion === 'unproven') return `${whyUnproven(report)}, so the contract is unproven`;
  if (summary.letThrough) return `Nothing of rank ${summary.failOn} or worse failed`;
  return questions.length > 0 ? 'Nothing failed, but a question is open' : 'The contract holds';
}

export function reportOf(
  cases: CaseResult[],
  strict: boolean,
  gaps: Gap[] = [],
  failOn?: Rank,
): Report {
  const count = (wanted: CaseResult['status']): number =>
    cases.filter(({ status }) => status === wanted).length;
  const failures = cases.filter((result) => failsTheRun(result, strict));
  const fatal = failures.filter((result) => failsTheRun(result, strict, failOn)).length;
  const letThrough = failures.length - fatal;
  const isBlocked = [...cases, ...gaps].some(({ blocking }) => blocking) || count('question') > 0;
  return {
    cases,
    gaps,
    summary: {
      ok: count('pass') + letThrough > 0 && fatal === 0 && !isBlocked,
      strict,
      total: cases.length,
      passed: count('pass'),
      failed: count('fail'),
      skipped: count('skip'),
      ...(failOn && { failOn, letThrough }),
    },
  };
}
