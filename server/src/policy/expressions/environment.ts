// The variables and operators that a rule's `if` may use.
import type { Environment } from '@marcbachmann/cel-js';
import { loadCel } from './libraries.cjs';

/** Each variable, with its fields where those are fixed. */
export const VARIABLES = new Map([
  ['subject', ['type', 'id', 'properties']],
  ['resource', ['type', 'id', 'properties']],
  ['action', ['name', 'properties']],
  ['context', undefined],
]);

const ARITHMETIC: Record<string, (a: number, b: number) => number> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / divisor(b),
  '%': remainder,
};

function divisor(value: number): number {
  if (value === 0) throw new Error('division by zero');
  return value;
}

function remainder(a: number, b: number): number {
  return a % divisor(b);
}

/** A number from JSON or YAML is a double in CEL, and strict CEL would refuse `amount + 1`. */
function mixNumbers(environment: Environment): void {
  for (const [operator, apply] of Object.entries(ARITHMETIC)) {
    const mixed = (a: number | bigint, b: number | bigint): number => apply(Number(a), Number(b));
    environment.registerOperator(`double ${operator} int: double`, mixed);
    environment.registerOperator(`int ${operator} double: double`, mixed);
  }
  environment.registerOperator('double % double: double', remainder);
  environment.registerOperator('double == int', (a: number, b: bigint) => a === Number(b));
}

let shared: Environment | undefined;

export function celEnvironment(): Environment {
  if (shared) return shared;
  shared = new (loadCel().Environment)({
    homogeneousAggregateLiterals: false,
    enableOptionalTypes: true,
  });
  for (const name of VARIABLES.keys()) shared.registerVariable(name, 'dyn');
  mixNumbers(shared);
  return shared;
}
