// What the cases of any dialect demand of a server's answer.
import type { Static, TSchema } from '@sinclair/typebox';
import { quote } from '../../text/printable.js';
import { findMistakes, formatMistake } from '../../validation/mistakes.js';
import type { RemoteAnswer } from './remote-pdp.js';

export function expectStatus(answer: RemoteAnswer, status: number, fix?: string): void {
  if (answer.status === status) return;
  throw answer.failure(`Expected the status ${status}, got ${answer.status}.`, fix);
}

export function bodyAs<T extends TSchema>(schema: T, answer: RemoteAnswer): Static<T> {
  if (answer.json === undefined) throw answer.failure('The body is not JSON.');
  const mistakes = findMistakes(schema, answer.json).slice(0, 8);
  if (mistakes.length > 0) throw answer.failure(mistakes.map(formatMistake).join(' '));
  return answer.json;
}

export function expectType(answer: RemoteAnswer, type: string): void {
  if (answer.type.split(';')[0]?.trim().toLowerCase() === type) return;
  throw answer.failure(`Expected the Content-Type ${type}, got ${quote(answer.type)}.`);
}

/** A 404 or a redirect, which suggests that the user gave another URL than the API's. */
export function isWrongAddress({ status }: RemoteAnswer): boolean {
  return status === 404 || (status >= 300 && status < 400);
}
