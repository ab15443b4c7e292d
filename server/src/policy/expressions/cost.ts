// What expressions cost, in steps. A step is about as much work as one comparison. Steps are
// counted in place of time so that a query gets the same verdict on every machine.
import { LIMITS } from '../../limits/limits.js';

const CHARACTERS_A_STEP = 16;
const STEPS_A_KEY = 16;
const STEPS_A_TIME_ZONE = 2000;

// No `toLocaleString` here: its first call loads locale data, which would slow every start.
export const TOO_COSTLY = new Error(
  `it takes more than the limit of ${LIMITS.expressionSteps / 1e6} million steps`,
);

/** The steps that the expressions of one query have taken. */
export class Meter {
  steps = 0;

  get isSpent(): boolean {
    return this.steps > LIMITS.expressionSteps;
  }

  /** Pays for work before it is done, and throws if that is too much. */
  charge(steps: number): void {
    this.steps += steps;
    if (this.isSpent) throw TOO_COSTLY;
  }

  /** Counts a copy of a map that is already made. The next expression fails if it was too much. */
  countCopyOf(map: object): void {
    this.steps += Object.keys(map).length * STEPS_A_KEY;
  }

  /** Counts a pass over a text from the request. */
  countText(text: string): void {
    this.steps += Math.floor(text.length / CHARACTERS_A_STEP);
  }

  /** Pays for reading all of a value, as comparing or copying it does. */
  chargeForReading(value: unknown): void {
    if (typeof value === 'string' || ArrayBuffer.isView(value)) {
      this.charge(
        (typeof value === 'string' ? value.length : value.byteLength) / CHARACTERS_A_STEP,
      );
    } else if (Array.isArray(value)) {
      this.charge(value.length);
      for (const item of value) this.chargeForReading(item);
    } else if (typeof value === 'object' && value !== null) {
      for (const item of this.chargeForKeys(value)) this.chargeForReading(item);
    }
  }

  /** Pays for listing the keys of a map, and gives its values. */
  chargeForKeys(map: object): unknown[] {
    const values = valuesOf(map);
    this.charge(values.length * STEPS_A_KEY);
    return values;
  }
}

function valuesOf(object: object): unknown[] {
  if (object instanceof Map) return [...object.values()];
  // CEL's optional keeps what it holds in a private field.
  if ('orValue' in object && typeof object.orValue === 'function') return [object.orValue(null)];
  return Object.values(object);
}

function lengthOf(value: unknown): number {
  return typeof value === 'string' || Array.isArray(value) ? value.length : 0;
}

/** The worst case of a function whose work can outgrow its arguments. A receiver comes first. */
export function stepsOfCall(name: string, [first, second]: unknown[]): number {
  switch (name) {
    case 'contains':
    case 'indexOf':
    case 'lastIndexOf':
      return (lengthOf(first) * lengthOf(second)) / CHARACTERS_A_STEP / 4;
    case 'split':
      // It searches, and may make an item of each character.
      return stepsOfCall('indexOf', [first, second]) + lengthOf(first) / 4;
    case 'join':
      return (lengthOf(first) * lengthOf(second)) / CHARACTERS_A_STEP;
    case 'duration':
      // The library reads it with a regular expression that backtracks.
      return lengthOf(first) ** 3 / CHARACTERS_A_STEP;
    default:
      return name.startsWith('get') && second !== undefined ? STEPS_A_TIME_ZONE : 0;
  }
}
