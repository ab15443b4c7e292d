import { printable } from '../../text/printable.js';
import type { CaseResult } from '../reports/report.js';

/** One thing that must or should hold. `Rig` is what it needs in order to find out. */
export interface Case<Rig> {
  id: string;
  level: CaseResult['level'];
  /** What holds when it passes, as a sentence. */
  title: string;
  /** The case that has to pass for a pass of this one to mean anything. */
  control?: string;
  /** Throws a `Failure` or a `Skip`, or else passes, perhaps with a note. */
  run(rig: Rig): Promise<string | undefined>;
}

/** The control case of every verifier that tests a client, an app or hooks. */
export const GRANTED = 'verdict/granted';

/** Labelled lines that back a failure. */
export type Evidence = Record<string, string | string[] | undefined>;

/** Makes every line printable, whoever wrote it. */
export function formatEvidence(evidence: Evidence): string[] {
  return Object.entries(evidence).flatMap(([label, lines]) =>
    [lines ?? []]
      .flat()
      .map((line, index) => (index === 0 ? `${label}:` : '').padEnd(11) + printable(line)),
  );
}

/** The case does not hold. */
export class Failure extends Error {
  constructor(problem: string, evidence: Evidence = {}) {
    super([printable(problem), ...formatEvidence(evidence)].join('\n'));
  }
}

/** The case could show nothing either way. */
export class Skip extends Error {}
