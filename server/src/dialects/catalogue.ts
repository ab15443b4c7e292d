import type { DialectName } from '#contracts/schemas/dialects.js';
import type { CatalogueEntry } from '#contracts/schemas/faults.js';
import { LISTED_FAULTS } from '../faults/catalogue/index.js';
import { dialectNamed } from './index.js';

/** The faults that apply in a dialect, the gravest first. */
export function catalogue(dialect?: DialectName): CatalogueEntry[] {
  const { faults: meanings, errorShape, speaksGrpc } = dialectNamed(dialect);
  const entries = LISTED_FAULTS.flatMap((fault): CatalogueEntry[] => {
    const { name, level } = fault;
    if (fault.wire === 'grpc' && !speaksGrpc) return [];
    const wire = speaksGrpc && fault.wire ? { wire: fault.wire } : {};
    if (fault.kind === 'answer') {
      const { description: text } = fault;
      const description = typeof text === 'string' ? text : text(errorShape);
      // A kit that knows nothing of `wire` passes over an unserved fault only if that has `needs`.
      const needs = fault.wire === 'grpc' ? ({ needs: 'verdict' } as const) : {};
      return [{ name, level, description, ...needs, ...wire }];
    }
    const description = meanings[name]?.description;
    return description === undefined
      ? []
      : [{ name, level, description, needs: fault.needs, ...wire }];
  });
  return ['must', 'should', 'benign'].flatMap((wanted) =>
    entries.filter(({ level }) => level === wanted),
  );
}
