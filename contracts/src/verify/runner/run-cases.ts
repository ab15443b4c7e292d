import { printable } from '../../text/printable.js';
import {
  CannotRun,
  type Case,
  CaseFailure,
  formatEvidence,
  HarmlessFailure,
  Skip,
} from './case.js';
import type { RunOptions } from './options.js';
import { type CaseResult, type Gap, type Report, reportOf } from '../reports/report.js';

/** Runs a case at most once, after its control. The control comes first in the result if it failed. */
export type Judge<Rig> = (wanted: Case<Rig>) => Promise<CaseResult[]>;

async function outcomeOf<Rig>(wanted: Case<Rig>, rig: Rig): Promise<CaseResult> {
  const { id, level, title } = wanted;
  try {
    return { id, level, status: 'pass', title, detail: printable((await wanted.run(rig)) ?? '') };
  } catch (error) {
    const about = {
      id,
      level: error instanceof HarmlessFailure ? 'should' : level,
      title,
    } as const;
    if (error instanceof CaseFailure) {
      return { ...about, status: 'fail', detail: error.message, cause: error.cause };
    }
    if (!(error instanceof Skip)) throw error;
    const skipped: CaseResult = { ...about, status: 'skip', detail: error.message };
    return error instanceof CannotRun ? { ...skipped, blocking: true } : skipped;
  }
}

function skippedFor(control: CaseResult, { id, level, title }: Case<never>): CaseResult {
  // A control that was itself skipped knows the remedy.
  const detail =
    control.status === 'skip'
      ? control.detail
      : `This proves nothing until ${control.id} passes. Mend that first.`;
  return { id, level, status: 'skip', title, detail, ...(control.blocking && { blocking: true }) };
}

/** Each result is handed out once, so a control that fails is reported once. */
export function createJudge<Rig>(cases: Case<Rig>[], rig: Rig): Judge<Rig> {
  const known = new Map<string, CaseResult>();
  const reported = new Set<CaseResult>();

  const controlOf = (wanted: Case<Rig>): Case<Rig> | undefined =>
    cases.find(({ id }) => id === wanted.control);

  async function resultOf(wanted: Case<Rig>): Promise<CaseResult> {
    const earlier = known.get(wanted.id);
    if (earlier) return earlier;
    const controlCase = controlOf(wanted);
    const control = controlCase && (await resultOf(controlCase));
    const result =
      control && control.status !== 'pass'
        ? skippedFor(control, wanted)
        : await outcomeOf(wanted, rig);
    known.set(wanted.id, result);
    return result;
  }

  return async (wanted) => {
    const results = [await resultOf(wanted)];
    for (let above = controlOf(wanted); above; above = controlOf(above)) {
      const control = await resultOf(above);
      if (control.status === 'fail' && !reported.has(control)) results.unshift(control);
    }
    for (const result of results) reported.add(result);
    return results;
  };
}

function leftOut(count: number): Gap[] {
  if (count <= 0) return [];
  const what = `--only left out ${count} ${count === 1 ? 'case' : 'cases'}.`;
  return [{ what, remedy: 'Run without it to check them all.' }];
}

/**
 * Runs the `chosen` of `cases` in order. A control comes before the cases that rest on it.
 * `gapsOf` is called at the end, for what the verifier knows that it did not check.
 */
export async function runCases<Rig>(
  cases: Case<Rig>[],
  chosen: Case<Rig>[],
  rig: Rig,
  { strict = false, onStart, onResult, repeatCommand }: RunOptions,
  gapsOf: () => Gap[] = () => [],
): Promise<Report> {
  const judge = createJudge(cases, rig);
  const results: CaseResult[] = [];
  for (const [index, wanted] of chosen.entries()) {
    onStart?.(wanted.id, index, chosen.length);
    for (const found of await judge(wanted)) {
      const repeat = found.status === 'fail' ? repeatCommand?.(found.id) : undefined;
      const result = { ...found, detail: [found.detail, ...formatEvidence({ repeat })].join('\n') };
      results.push(result);
      onResult?.(result);
    }
  }
  return reportOf(results, strict, [...gapsOf(), ...leftOut(cases.length - results.length)]);
}
