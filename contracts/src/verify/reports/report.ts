import { type Static, Type } from '@sinclair/typebox';
import { OneOf } from '../../schemas/building-blocks.js';

export const CaseResult = Type.Object({
  id: Type.String(),
  level: OneOf(['must', 'should']),
  status: OneOf(['pass', 'fail', 'skip']),
  title: Type.String({ description: 'What holds when the case passes' }),
  detail: Type.String({ description: 'Why it failed or was skipped, or a note; may be empty' }),
  cause: Type.Optional(Type.String({ description: 'The same for failures that one change mends' })),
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

/** What a verifier resolves to, and what `--json` writes. */
export const Report = Type.Object({
  cases: Type.Array(CaseResult),
  // Optional, so that a report stored by an earlier version still fits.
  gaps: Type.Optional(Type.Array(Gap)),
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
  }),
});
export type Report = Static<typeof Report>;

export type Conclusion = 'holds' | 'broken' | 'unproven';

export function failsTheRun({ status, level }: CaseResult, strict: boolean): boolean {
  return status === 'fail' && (strict || level === 'must');
}

/** A run that is not ok either found a failure, or could not check enough to say. */
export function conclusionOf({ cases, summary }: Report): Conclusion {
  if (summary.ok) return 'holds';
  return cases.some((result) => failsTheRun(result, summary.strict)) ? 'broken' : 'unproven';
}

/** Why a run without a failure still does not hold. */
export function whyUnproven({ summary }: Report): string {
  return summary.passed === 0 ? 'Nothing passed' : 'Some checks could not run';
}

export function reportOf(cases: CaseResult[], strict: boolean, gaps: Gap[] = []): Report {
  const count = (wanted: CaseResult['status']): number =>
    cases.filter(({ status }) => status === wanted).length;
  const isBroken = cases.some((result) => failsTheRun(result, strict));
  const isBlocked = [...cases, ...gaps].some(({ blocking }) => blocking);
  return {
    cases,
    gaps,
    summary: {
      ok: count('pass') > 0 && !isBroken && !isBlocked,
      strict,
      total: cases.length,
      passed: count('pass'),
      failed: count('fail'),
      skipped: count('skip'),
    },
  };
}
