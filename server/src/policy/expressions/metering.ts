// Makes a parsed expression count its steps. The CEL library has no cost limit and no hook for
// one, so this file alone reaches into its nodes. That is why its version is pinned.
import type { ASTNode } from '@marcbachmann/cel-js';
import { type Meter, stepsOfCall, TOO_COSTLY } from './cost.js';
import { compilePatternNow, isMatch, type Pattern } from './patterns.js';
import { calledName, childrenOf } from './syntax-tree.js';

/** Making and throwing an error is slow, and `||`, `&&` and `exists` go on after one. */
const STEPS_AN_ERROR = 200;

interface Evaluable {
  evaluate(evaluator: unknown, self: Evaluable, scope: unknown): unknown;
}

interface LibraryNode extends Evaluable {
  meta: Evaluable & {
    /** What a loop or a constant was expanded to. Only a loop has a `step`. */
    alternate?: LibraryNode & { args?: { step?: LibraryNode } };
    /** What `has` or `cel.bind` was expanded to. */
    macro?: Evaluable;
  };
  /** In a call: runs the function on its evaluated arguments. */
  handle?: (args: unknown[], ...rest: unknown[]) => unknown;
}

/** How a node's parent uses its value: all of it, only to loop over, or only to pick from. */
type Use = 'read' | 'loop' | 'pick';

export interface Metering {
  /** The meter of the evaluation that is under way. */
  meter: Meter;
  /** The patterns that the expression writes out, by their text. */
  patterns: ReadonlyMap<string, Pattern>;
}

function inside(node: ASTNode): LibraryNode {
  return node as unknown as LibraryNode;
}

/** Call it once the expression has been type-checked, and before it is first evaluated. */
export function addMetering(node: ASTNode, metering: Metering, use: Use = 'pick'): void {
  const own = inside(node);
  const step = own.meta.alternate?.args?.step;
  const name = calledName(node);
  meterNode(own, metering, use);
  if (step) meterNode(step, metering, 'pick');
  if (name !== undefined) meterCall(own, name, metering);

  const isAccess = ['.', '.?', '[]', '[?]'].includes(node.op);
  const useOfFirst = step ? 'loop' : isAccess ? 'pick' : 'read';
  childrenOf(node).forEach((child, index) => {
    addMetering(child, metering, index === 0 ? useOfFirst : 'read');
  });
}

function meterNode(node: LibraryNode, metering: Metering, use: Use): void {
  const expansion = node.meta.alternate ?? node.meta.macro;
  node.evaluate = (evaluator, self, scope) => {
    const { meter } = metering;
    meter.steps += 1;
    // A loop takes a returned error as it takes a thrown one, and gets to its end much sooner.
    if (meter.isSpent) return TOO_COSTLY;
    try {
      const value = expansion
        ? expansion.evaluate(evaluator, expansion, scope)
        : node.meta.evaluate(evaluator, self, scope);
      if (use === 'read') meter.chargeForReading(value);
      else if (use === 'loop' && isMap(value)) meter.chargeForKeys(value);
      return value;
    } catch (error) {
      meter.steps += STEPS_AN_ERROR;
      throw error;
    }
  };
}

function isMap(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function meterCall(node: LibraryNode, name: string, metering: Metering): void {
  const { handle } = node;
  if (!handle) return;
  node.handle = (args, ...rest) => {
    const { meter, patterns } = metering;
    const [text, source] = args;
    if (name === 'matches' && typeof text === 'string' && typeof source === 'string') {
      return isMatch(text, patterns.get(source) ?? compilePatternNow(source, meter), meter);
    }
    meter.charge(stepsOfCall(name, args));
    return handle(args, ...rest);
  };
}
