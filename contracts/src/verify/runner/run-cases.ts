import { printable } from '../../text/printable.js';
import { type Case, Failure, formatEvidence, Skip } from './case.js';
import type { RunOptions } from './options.js';
import { type CaseResult, type Report, reportOf } from '../reports/report.js';

/** Runs a case at most once, after its control. The control comes first in the result if it failed. */
export type Judge<Rig> = (wanted: Case<Rig>) => Promise<CaseResult[]>;

async function outcomeOf<Rig>(wanted: Case<Rig>, rig: Rig): Promise<CaseResult> {
  const { id, level, title } = wanted;
  try {
    return { id, level, status: 'pass', title, detail: printable((await wanted.run(rig)) ?? '') };
  } catch (error) {
    if (!(error instanceof Failure || error instanceof Skip)) throw error;
    const status = error instanceof Skip ? 'skip' : 'fail';
    return { id, level, status, title, detail: error.message };
  }
}

/** Each result is handed out once, so a control that fails is reported once. */
export function createJudge<Rig>(cases: Case<Rig>[], rig: Rig): Judge<Rig> {
  const known = new Map<string, CaseResult>();
  const reported = new Set<CaseResult>();

  async function resultOf(wanted: Case<Rig>): Promise<CaseResult> {
    const result = known.get(wanted.id) ?? (await outcomeOf(wanted, rig));
    known.set(wanted.id, result);
    return result;
  }

  return async (wanted) => {
    const controlCase = cases.find(({ id }) => id === wanted.control);
    const control = controlCase && (await resultOf(controlCase));
    let result = await resultOf(wanted);
    const earlier = control?.status === 'fail' && !reported.has(control) ? [control] : [];
    if (control && control.status !== 'pass' && result.status === 'pass') {
      const detail = `This proves nothing until ${control.id} passes.`;
      result = { ...result, status: 'skip', detail };
    }
    for (const each of [...earlier, result]) reported.add(each);
    return [...earlier, result];
  };
}

/** Runs the `chosen` of `cases` in order. A control comes before the cases that rest on it. */
export async function runCases<Rig>(
  cases: Case<Rig>[],
  chosen: Case<Rig>[],
  rig: Rig,
  { strict = false, onStart, onResult, repeatCommand }: RunOptions,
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
  return reportOf(results, strict);
}
