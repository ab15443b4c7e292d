// A rule's `if`: checked when the policy loads, and then evaluated for each query.
import type { ASTNode, ParseResult, SourceRange } from '@marcbachmann/cel-js';
import { codeOf, InputError, messageOf } from '#contracts/errors/input-error.js';
import { clip, quote } from '#contracts/text/printable.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import { nearestName, suggest } from '#contracts/validation/nearest-name.js';
import { LIMITS } from '../../limits/limits.js';
import { Meter, TOO_COSTLY } from './cost.js';
import { celEnvironment, VARIABLES } from './environment.js';
import { addMetering, type Metering } from './metering.js';
import { compilePattern, type Pattern } from './patterns.js';
import { boundName, calledName, childrenOf, nodesOf } from './syntax-tree.js';

export type Variables = Record<'subject' | 'resource' | 'action' | 'context', object>;

/** Why an expression gave neither true nor false. */
export interface EvaluationError {
  reason: string;
}

export class Expression {
  /** Its length in characters, plus the instructions of its patterns. Memory grows with this. */
  readonly size: number;
  readonly #run: ParseResult;
  readonly #metering: Metering;

  /** Throws an InputError that says what is wrong with the text, and where. */
  constructor(readonly text: string) {
    if (text.length > LIMITS.expressionLength) {
      const limit = LIMITS.expressionLength.toLocaleString('en');
      throw new InputError(`an expression may have at most ${limit} characters.`);
    }
    try {
      this.#run = parse(text);
      const patterns = patternsIn(this.#run.ast);
      this.size = text.length;
      for (const pattern of patterns.values()) this.size += pattern.programSize();
      this.#metering = { meter: new Meter(), patterns };
    } catch (error) {
      throw new InputError(`${describeMistake(error, text)}.`);
    }
    addMetering(this.#run.ast, this.#metering);
  }

  evaluate(variables: Variables, meter: Meter): boolean | EvaluationError {
    this.#metering.meter = meter;
    let value: unknown;
    try {
      value = this.#valueFor(variables, meter);
    } catch (error) {
      if (!meter.isSpent) return { reason: describeFailure(error, this.text) };
    }
    // Checked last, since `||` and `exists` can hide the error that the meter throws.
    if (meter.isSpent) return { reason: TOO_COSTLY.message };
    return typeof value === 'boolean' ? value : { reason: 'it gives neither true nor false' };
  }

  #valueFor(variables: Variables, meter: Meter): unknown {
    try {
      return this.#run(variables);
    } catch (error) {
      // The library tells a map by its `constructor`, which JSON may have as an ordinary key.
      if (codeOf(error) !== 'unsupported_type') throw error;
      meter.chargeForReading(variables);
      const entries = Object.entries(variables).map(([name, value]) => [name, withMaps(value)]);
      return this.#run(Object.fromEntries(entries));
    }
  }
}

function withMaps(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withMaps);
  if (!isRecord(value)) return value;
  return new Map(Object.entries(value).map(([key, item]) => [key, withMaps(item)]));
}

function parse(text: string): ParseResult {
  const parsed = celEnvironment().parse(text);
  const { error, type } = parsed.check();
  if (error) throw error;
  if (type !== 'bool' && type !== 'dyn') {
    throw new InputError(`expected an expression that is true or false, got one of type ${type}`);
  }
  checkFields(parsed.ast);
  return parsed;
}

/** Refuses `subject.role`, which would fail on every query. */
function checkFields(root: ASTNode): void {
  const nodes = nodesOf(root);
  const rebound = new Set(nodes.map(boundName));
  for (const node of nodes) {
    if (node.op !== '.' && node.op !== '.?') continue;
    const [owner, field] = node.args;
    if (owner.op !== 'id' || rebound.has(owner.args)) continue;
    const fields = VARIABLES.get(owner.args);
    if (!fields || fields.includes(field)) continue;
    const near = field.length > 4 ? nearestName(field, fields) : undefined;
    const meant = `${owner.args}.${near ?? `properties.${clip(field)}`}`;
    throw new InputError(`${owner.args} has only ${fields.join(', ')}. Write ${meant}`);
  }
}

function patternsIn(root: ASTNode): Map<string, Pattern> {
  const patterns = new Map<string, Pattern>();
  for (const node of nodesOf(root)) {
    const source = calledName(node) === 'matches' ? childrenOf(node)[1] : undefined;
    if (source?.op !== 'value' || typeof source.args !== 'string') continue;
    patterns.set(source.args, compilePattern(source.args));
  }
  return patterns;
}

/** The library's errors have a one-line summary, and mostly the part of the text that they are about. */
function detailsOf(error: unknown): { summary: string; range?: SourceRange; node?: SourceRange } {
  if (!(error instanceof Error && 'summary' in error)) return { summary: messageOf(error) };
  return error as Error & ReturnType<typeof detailsOf>;
}

function describeMistake(error: unknown, text: string): string {
  const { summary, range } = detailsOf(error);
  if (!range) return summary;
  const place = `at character ${range.start + 1}`;
  if (codeOf(error) !== 'unknown_variable') return `not valid CEL ${place}: ${clip(summary)}`;
  const name = text.slice(range.start, range.end);
  const advice = suggest(name, [...VARIABLES.keys()]);
  return `unknown variable ${quote(name)} ${place}.${advice} Text needs quotes`;
}

function describeFailure(error: unknown, text: string): string {
  const { summary, node } = detailsOf(error);
  const part = node && clip(text.slice(node.start, node.end));
  if (!part) return clip(summary);
  return codeOf(error) === 'no_such_key' ? `there is no ${part}` : `${clip(summary)}, in ${part}`;
}
