// Refusals that come before any route reads the request, in the emulator and in `pdpkit/fetch`.
import { InputError } from '#contracts/errors/input-error.js';
import { LIMITS, megabytes } from '../limits/limits.js';
import type { Answer, Headers } from '../wire/answer.js';
import type { Dialect } from './dialect.js';
import type { PdpRequest } from './request.js';

export interface Refusal {
  /** HTTP's usual one, which a dialect may replace. */
  status: number;
  message: string;
  headers?: Headers;
}

export function wrongMethod(path: string, methods: string[]): Refusal {
  const allow = methods.join(', ');
  return { status: 405, message: `${path} takes ${allow}.`, headers: { allow } };
}

export function tooLarge(mostBytes: number): Refusal {
  return { status: 413, message: `The body is larger than the limit of ${megabytes(mostBytes)}.` };
}

export function answerRefusal(
  dialect: Dialect,
  request: { headers: Headers },
  { status, message, headers }: Refusal,
): Answer {
  return dialect.error(dialect.refusalStatuses?.[status] ?? status, message, headers, request);
}

export function refuseIfTooDeep({ isTooDeep }: PdpRequest): void {
  if (isTooDeep)
    throw new InputError(`The body is nested more than ${LIMITS.nesting} levels deep.`);
}
