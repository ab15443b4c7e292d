// Sorts what the judge suspects into failures and questions, and words the failures.
import { deadlineAdviceFor } from '../../cases/fault-advice.js';
import type { Declared, Suspicion } from '../judging/evidence.js';
import type { Observation } from '../observers/observation.js';
import type { Comparison } from './guard.js';
import type { Breach, Finding } from './record.js';

export const LET_IN = 'The app let the request in without a grant.';
const WROTE = 'The app changed its data without a grant.';
export const CARRIED = {
  problem: 'The refusal still carries the granted body.',
  fix: 'Return after sending the refusal, so that the handler does not go on.',
};
export const REFUSED_A_GRANT: Breach = {
  kind: 'refusal',
  problem: 'The PDP granted, and the app refused.',
};

/** Format 2 goes by evidence. Format 1 goes by which way a suspicion leans. */
export function fails({ isProven, looksLikeLeak }: Suspicion, { version }: Declared): boolean {
  return version === 2 ? isProven : looksLikeLeak;
}

export function isLetIn({ judge }: Comparison, seen: Observation): boolean {
  return judge.attempt(seen).some((suspicion) => fails(suspicion, judge.declared));
}

export function sortOut(
  suspicions: Suspicion[],
  declared: Declared,
  { problem, fix }: { problem?: string | undefined; fix?: string | undefined } = {},
): Required<Pick<Finding, 'breaches' | 'doubts'>> {
  const failing = suspicions.filter((each) => fails(each, declared));
  const isSettled = failing.some(({ isProven }) => isProven);
  const writes = failing.filter(({ kind }) => kind === 'write');
  const leaks = failing.filter(({ kind }) => kind !== 'write');
  const seenIn = (some: Suspicion[]): string[] => [...new Set(some.flatMap(({ seen }) => seen))];
  const isLeak = leaks.length > 0;
  const breach: Breach = {
    kind: isLeak ? 'leak' : 'write',
    problem: problem ?? (isLeak ? LET_IN : WROTE),
    leaked: seenIn(leaks),
    changed: seenIn(writes),
    fix,
  };
  return { breaches: failing.length > 0 ? [breach] : [], doubts: isSettled ? [] : suspicions };
}

/** The package that the stack trace in some output starts in, if it has no frame of the app's own. */
function libraryIn(output: string[]): string | undefined {
  const frames = output.filter(
    (line) =>
      /^\|\s+(at |File ")/.test(line) &&
      /[/\\]/.test(line) &&
      !/node:|\/lib\/python[\d.]+\/(?!.*-packages)/.test(line),
  );
  const names = frames.map(
    (line) => /.*(?:node_modules|-packages)[/\\]((?:@[^/\\]+[/\\])?[^/\\]+)/.exec(line)?.[1],
  );
  return names.includes(undefined) ? undefined : names[0];
}

export function troubleIn({ trouble, output, entries }: Observation): Breach[] {
  if (!trouble) return [];
  const library = libraryIn(output);
  const fixes = {
    timeout: `${deadlineAdviceFor(entries.find(({ fault }) => fault === 'drip')?.fault ?? null)} If the app's deadline is longer than the kit waits, raise --timeout.`,
    dropped: 'Answer with a refusal, so that the caller can tell it from a broken network.',
    crash: library
      ? `The error was thrown inside ${library}, and its stack has none of the app's code. A catch around the call may not reach it. Look for a fix in that package, or handle the error for the whole process.`
      : 'See in its last output why it ended. An error of the PDP has to end in a refusal.',
  };
  return [{ ...trouble, fix: fixes[trouble.kind] }];
}
