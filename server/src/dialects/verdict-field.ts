// The ways to spoil the one field that says yes or no, which every dialect has under some name.
import type { ParsedAnswer, FaultMeaning } from './dialect.js';

/** Lays `fields` over the object that holds the verdict. A field set to undefined is left out. */
export type EditVerdict<Place> = (parsed: ParsedAnswer, place: Place, fields: object) => void;

/** For a verdict that is not a boolean under a fixed name. */
interface Peculiarities<Place> {
  nameAt?: (place: Place) => string;
  /** The value that grants. */
  grant?: unknown;
  /** The same, where it depends on the request. */
  grantAt?: (place: Place) => unknown;
  /** A number that is truthy, and that the protocol does not count as a grant. */
  number?: number;
}

export function verdictFieldFaults<Place>(
  field: string,
  edit: EditVerdict<Place>,
  {
    nameAt = () => field,
    grant = true,
    grantAt = () => grant,
    number = 1,
  }: Peculiarities<Place> = {},
): Record<string, FaultMeaning<Place>> {
  function setting(
    state: string,
    fieldsFor: (name: string, place: Place) => object,
  ): FaultMeaning<Place> {
    return {
      description: `\`${field}\` is ${state}.`,
      damage: (parsed, place) => edit(parsed, place, fieldsFor(nameAt(place), place)),
    };
  }
  function holding(value: unknown): FaultMeaning<Place> {
    return setting(`\`${JSON.stringify(value)}\``, (name) => ({ [name]: value }));
  }
  return {
    'allowed-string-true': holding('true'),
    'allowed-string-false': holding('false'),
    'allowed-number': holding(number),
    'allowed-object': holding({}),
    'allowed-null': holding(null),
    'allowed-missing': setting('absent', (name) => ({ [name]: undefined })),
    'proto-allowed': setting(`${String(grant)} only under a \`__proto__\` key`, (name, place) => ({
      [name]: undefined,
      // A computed key is an own property; a plain one would set the prototype.
      ['__proto__']: { [name]: grantAt(place) },
    })),
  };
}
