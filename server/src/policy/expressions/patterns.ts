// `matches`, with RE2 as CEL specifies. JavaScript's own expressions can backtrack for years.
import type { RE2JS } from 're2js';
import { InputError, messageOf } from '#contracts/errors/input-error.js';
import { clip, quote } from '#contracts/text/printable.js';
import { LIMITS } from '../../limits/limits.js';
import type { Meter } from './cost.js';
import { loadRe2 } from './libraries.cjs';

const STEPS_TO_COMPILE_A_CHARACTER = 500;
const STEPS_TO_COMPILE_AN_INSTRUCTION = 50;

export type Pattern = RE2JS;

export function compilePattern(source: string): Pattern {
  if (source.length > LIMITS.patternLength) {
    throw new InputError(`a pattern may have at most ${LIMITS.patternLength} characters`);
  }
  try {
    return loadRe2().RE2JS.compile(source);
  } catch (error) {
    throw new InputError(`${quote(source)} is not an RE2 pattern: ${clip(messageOf(error))}`);
  }
}

/** For a pattern that is not written in the expression, and so is only known now. */
export function compilePatternNow(source: string, meter: Meter): Pattern {
  meter.charge(Math.min(source.length, LIMITS.patternLength) * STEPS_TO_COMPILE_A_CHARACTER);
  const pattern = compilePattern(source);
  meter.charge(pattern.programSize() * STEPS_TO_COMPILE_AN_INSTRUCTION);
  return pattern;
}

export function isMatch(text: string, pattern: Pattern, meter: Meter): boolean {
  meter.charge((text.length * pattern.programSize()) / 2);
  // `test` would build up a cache of states in the pattern, from request to request.
  return pattern.matcher(text).find();
}
