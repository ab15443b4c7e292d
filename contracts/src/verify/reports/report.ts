import { type Static, Type } from '@sinclair/typebox';
import { OneOf } from '../../schemas/building-blocks.js';

export const CaseResult = Type.Object({
  id: Type.String(),
  level: OneOf(['must', 'should']),
  status: OneOf(['pass', 'fail', 'skip']),
  title: Type.String({ description: 'What holds when the case passes' }),
  detail: Type.String({ description: 'Why it failed or was skipped, or a note; may be empty' }),
});
export type CaseResult = Static<typeof CaseResult>;

/** What a verifier resolves to, and what `--json` writes. */
export const Report = Type.Object({
  cases: Type.Array(CaseResult),
  summary: Type.Object({
    ok: Type.Boolean({ description: 'No `must` case failed, and if strict no `should` case' }),
    strict: Type.Boolean(),
    total: Type.Integer(),
    passed: Type.Integer(),
    failed: Type.Integer({ description: 'At either level' }),
    skipped: Type.Integer(),
  }),
});
export type Report = Static<typeof Report>;

export function failsTheRun({ status, level }: CaseResult, strict: boolean): boolean {
  return status === 'fail' && (strict || level === 'must');
}

export function reportOf(cases: CaseResult[], strict: boolean): Report {
  const count = (wanted: CaseResult['status']): number =>
    cases.filter(({ status }) => status === wanted).length;
  return {
    cases,
    summary: {
      ok: !cases.some((result) => failsTheRun(result, strict)),
      strict,
      total: cases.length,
      passed: count('pass'),
      failed: count('fail'),
      skipped: count('skip'),
    },
  };
}
