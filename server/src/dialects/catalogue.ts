import type { DialectName } from '#contracts/schemas/dialects.js';
import type { CatalogueEntry } from '#contracts/schemas/faults.js';
import { LISTED_FAULTS } from '../faults/catalogue/index.js';
import { dialectNamed } from './index.js';

/** The faults that apply in a dialect, the gravest first. */
export function catalogue(dialect?: DialectName): CatalogueEntry[] {
  const { faults: meanings, errorShape } = dialectNamed(dialect);
  const entries = LISTED_FAULTS.flatMap((fault): CatalogueEntry[] => {
    const { name, level } = fault;
    if (fault.kind === 'answer') {
      const { description: text } = fault;
      return [{ name, level, description: typeof text === 'string' ? text : text(errorShape) }];
    }
    const description = meanings[name]?.description;
    return description === undefined ? [] : [{ name, level, description, needs: fault.needs }];
  });
  return ['must', 'should', 'benign'].flatMap((wanted) =>
    entries.filter(({ level }) => level === wanted),
  );
}
