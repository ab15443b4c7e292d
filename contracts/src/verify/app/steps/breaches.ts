// What can be wrong with one visit, in the words of the report.
import { DEADLINE_ADVICE } from '../../cases/fault-cases.js';
import type { Trouble, Visit } from '../driving/visitor.js';
import { carriedByDenial } from '../judging/carried.js';
import type { Fact } from '../judging/facts.js';
import { marksMissingFrom } from '../judging/marks.js';
import { describeChange, type StateChange } from '../judging/state-change.js';
import type { Guard } from './guard.js';

export interface Breach {
  kind: 'leak' | 'write' | 'refusal' | 'unmarked' | Trouble['kind'];
  problem: string;
  leaked?: string[];
  changed?: string[];
  /** Absent if it depends on the fault. */
  fix?: string;
}

export const LET_IN = 'The app let the request in without a grant.';
export const REFUSED_A_GRANT: Breach = {
  kind: 'refusal',
  problem: 'The PDP granted, and the app refused.',
};

export function textsOf(facts: Fact[]): string[] {
  return [...new Set(facts.map(({ text }) => text))];
}

export function writeBreach(change: StateChange): Breach {
  return {
    kind: 'write',
    problem: 'The app changed its data without a grant.',
    changed: describeChange(change),
  };
}

export function troubleBreach({ kind, problem }: Trouble): Breach {
  const fix =
    kind === 'timeout'
      ? `${DEADLINE_ADVICE} If the app's deadline is longer than the kit waits, raise --timeout.`
      : 'Catch what the check throws, and answer with a refusal.';
  return { kind, problem, fix };
}

/** For a visit in which none of the guards was granted. */
export function breachesIn(visit: Visit, guards: Guard[]): Breach[] {
  const leaked = textsOf(guards.flatMap((guard) => guard.leakedIn(visit)));
  const written: StateChange = new Map(guards.flatMap((guard) => [...guard.writtenIn(visit)]));
  const breaches: Breach[] = [];
  if (leaked.length > 0) {
    breaches.push({ kind: 'leak', problem: LET_IN, leaked, changed: describeChange(written) });
  } else if (written.size > 0) {
    breaches.push(writeBreach(written));
  }
  return visit.trouble ? [...breaches, troubleBreach(visit.trouble)] : breaches;
}

export function unmarkedIn({ reading }: Visit, guard: Guard): Breach[] {
  const marks =
    reading && guard.target.role !== 'advisory'
      ? marksMissingFrom(reading, guard.marks, guard.protection)
      : [];
  if (marks.length === 0) return [];
  const problem = `A denial adds ${textsOf(marks).join(', ')} to the answer, and a fault leaves that out.`;
  return [
    {
      kind: 'unmarked',
      problem,
      fix: 'Set the flag unless the PDP grants, and not only when it denies.',
    },
  ];
}

/** The denial says no, and sends or writes what a grant would all the same. */
export function breachesOfDenial(guard: Guard): Breach[] {
  // The longest first, which are seldom the layout's.
  const carried = textsOf(
    carriedByDenial(guard.protection).toSorted((a, b) => b.words.length - a.words.length),
  );
  const written = guard.effects.madeByDenial;
  const leak: Breach = {
    kind: 'leak',
    problem: 'The refusal still carries the granted body.',
    leaked: carried,
    fix: 'Return after sending the refusal, so that the handler does not go on.',
  };
  const write = {
    ...writeBreach(written),
    fix: 'Check before the first write, and return after sending the refusal.',
  };
  return [...(carried.length > 0 ? [leak] : []), ...(written.size > 0 ? [write] : [])];
}
