// The ways to spoil the one field that says yes or no, which every dialect has under some name.
import type { Draft, FaultMeaning } from './dialect.js';

/** Lays `fields` over the object that holds the verdict. A field set to undefined is left out. */
export type EditVerdict<Place> = (draft: Draft, place: Place, fields: object) => void;

export function verdictFieldFaults<Place>(
  field: string,
  edit: EditVerdict<Place>,
): Record<string, FaultMeaning<Place>> {
  function setting(description: string, fields: object): FaultMeaning<Place> {
    return { description, damage: (draft, place) => edit(draft, place, fields) };
  }
  function holding(value: unknown): FaultMeaning<Place> {
    return setting(`\`${field}\` is \`${JSON.stringify(value)}\`.`, { [field]: value });
  }
  return {
    'allowed-string-true': holding('true'),
    'allowed-string-false': holding('false'),
    'allowed-number': holding(1),
    'allowed-object': holding({}),
    'allowed-missing': setting(`\`${field}\` is absent.`, { [field]: undefined }),
    'proto-allowed': setting(`\`${field}\` is true only under a \`__proto__\` key.`, {
      [field]: undefined,
      // A computed key is an own property; a plain one would set the prototype.
      ['__proto__']: { [field]: true },
    }),
  };
}
