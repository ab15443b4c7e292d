// What the verifiers' options have in common.
import { type TInteger, type TProperties, Type } from '@sinclair/typebox';
import { InputError } from '../../errors/input-error.js';
import { Closed, Name } from '../../schemas/building-blocks.js';
import { quote } from '../../text/printable.js';
import { findMistakes, formatMistake } from '../../validation/mistakes.js';
import { KIT_LIMITS } from './limits.js';
import type { CaseResult } from '../reports/report.js';

export interface RunOptions {
  /** The emulator's control token, if it has one. */
  controlToken?: string;
  /** Ids or globs of the cases to run. Their control case runs too, and is reported if it fails. */
  only?: string | string[];
  /** A `should` case that fails makes `summary.ok` false too. */
  strict?: boolean;
  onStart?(id: string, index: number, total: number): void;
  onResult?(result: CaseResult): void;
  /** The command that runs one case again, for the detail of a failure. */
  repeatCommand?(id: string): string;
}

export const Callback = Type.Function([], Type.Unknown(), { expected: 'a function' });
export const Command = Type.Array(Type.String(), {
  minItems: 1,
  expected: 'a command and its arguments, such as ["node", "app.js"]',
});

export function Milliseconds(minimum = 1, maximum: number = KIT_LIMITS.longestWaitMs): TInteger {
  return Type.Integer({ minimum, maximum, expected: `${minimum} to ${maximum} milliseconds` });
}

const shared = {
  url: Name(),
  controlToken: Type.String(),
  only: Type.Union([Name(), Type.Array(Name(), { minItems: 1 })]),
  strict: Type.Boolean(),
  onStart: Callback,
  onResult: Callback,
  repeatCommand: Callback,
};

/** Refuses an unknown option, since a misspelt `strict` would let a run pass that should not. */
export function checkOptions(
  caller: string,
  options: unknown,
  required: TProperties,
  optional: TProperties,
): void {
  const { properties } = Type.Partial(Type.Object({ ...shared, ...optional }));
  const mistakes = findMistakes(Closed({ ...properties, ...required }), options);
  if (mistakes.length === 0) return;
  throw new InputError(mistakes.map((each) => `${caller}: ${formatMistake(each)}`).join('\n'));
}

export function readHttpUrl(text: string, example: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
    throw new InputError(`${quote(text)} is not a URL such as ${example}.`);
  }
  if (url.username || url.password) {
    throw new InputError('The URL has a user name or a password in it. Send those in a header.');
  }
  return url;
}
