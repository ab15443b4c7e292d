import { printable } from '../../text/printable.js';
import type { CaseResult } from '../reports/report.js';

/** One thing that must or should hold. `Rig` is what it needs in order to find out. */
export interface Case<Rig> {
  id: string;
  level: CaseResult['level'];
  /** What holds when it passes, as a sentence. */
  title: string;
  /** The case that has to pass first. Until it does, this one is skipped. */
  control?: string;
  /** Throws a `CaseFailure` or a `Skip`, or else passes, perhaps with a note. */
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
export class CaseFailure extends Error {
  /** Failures with the same cause are shown as one. By default it is the problem and its fix. */
  override readonly cause: string;

  constructor(problem: string, evidence: Evidence = {}, cause?: string) {
    super([printable(problem), ...formatEvidence(evidence)].join('\n'));
    this.cause = printable(cause ?? [problem, evidence.fix ?? []].flat().join(' '));
  }
}

/** A failure that lets no one in. It counts as a `should`, whatever the level of its case. */
export class HarmlessFailure extends CaseFailure {}

/** The case could show nothing either way. The remedy says how to have it checked. */
export class Skip extends Error {
  constructor(reason: string, remedy: string) {
    super(printable(`${reason} ${remedy}`));
  }
}

/** A skip that the contract cannot hold without: the run ends with exit 2, unless something failed. */
export class CannotRun extends Skip {}
