// What is recorded when the cases of a route end early, or the app has crashed during them.
import { CannotRun } from '../../runner/case.js';
import type { Attempts } from '../workers/attempts.js';
import { troubleIn } from './breaches.js';
import type { RouteRecord } from './record.js';

function hasCrash({ trials, guards, settled }: RouteRecord): boolean {
  const toJudge = [...trials.map(({ seen }) => seen), ...guards.flatMap(({ denials }) => denials)];
  return (
    toJudge.some(({ trouble }) => trouble?.kind === 'crash') ||
    settled.some(({ breaches }) => breaches.some(({ kind }) => kind === 'crash'))
  );
}

/** Says whether `cases` ran to its end. If it could not, the record has the reason. */
export async function runOrStop(
  { crashes }: Attempts,
  record: RouteRecord,
  cases: () => Promise<void>,
): Promise<boolean> {
  try {
    await cases();
    return true;
  } catch (error) {
    if (!(error instanceof CannotRun)) throw error;
    record.stop(error.message);
    return false;
  } finally {
    // A crash counts also if it came on an attempt that no case is about.
    await crashes.notice();
    const { crashed } = crashes;
    if (crashed && !hasCrash(record))
      record.settle('app/answers', undefined, troubleIn(crashed), crashed);
  }
}
