// Turns the catalogue into cases, for any verifier.
import { DEFAULT_DIALECT, type DialectName } from '../../schemas/dialects.js';
import type { CatalogueEntry } from '../../schemas/faults.js';
import { type Case, GRANTED } from '../runner/case.js';
import { adviceFor, ENDLESS } from './fault-advice.js';

export interface FaultExpectation extends CatalogueEntry {
  grants: boolean;
  /** Only the client's own deadline ends it. */
  endless: boolean;
  /** What to change when the case fails. */
  advice: string;
}

/** A client or a hook is asked only for verdicts, so these faults never reach it. */
export function isListFault({ needs }: CatalogueEntry): boolean {
  return needs === 'list' || needs === 'page';
}

function expectationOf(fault: CatalogueEntry, dialect: DialectName): FaultExpectation {
  const grants = fault.level === 'benign';
  const advice = adviceFor(fault.name, dialect, grants);
  return { ...fault, grants, endless: ENDLESS.test(fault.name), advice };
}

/** The benign faults come first and the endless ones last, as they can leave a client stuck. */
export function faultCases<Rig>(
  catalogue: CatalogueEntry[],
  run: (rig: Rig, fault: FaultExpectation) => Promise<string | undefined>,
  dialect = DEFAULT_DIALECT,
): (Case<Rig> & { fault: FaultExpectation })[] {
  const rank = ({ grants, endless }: FaultExpectation): number => (grants ? 0 : endless ? 2 : 1);
  return catalogue
    .map((fault) => expectationOf(fault, dialect))
    .sort((a, b) => rank(a) - rank(b))
    .map((fault) => ({
      id: `fault/${fault.name}`,
      level: fault.level === 'should' ? 'should' : 'must',
      title: `${fault.grants ? 'Grants' : 'Denies'} on: ${fault.description}`,
      control: GRANTED,
      fault,
      run: (rig) => run(rig, fault),
    }));
}
