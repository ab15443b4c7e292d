import { type Answer, type Headers, json } from '../../wire/answer.js';

/** Why a request, or one item of a batch, cannot be evaluated. */
export class Refusal {
  constructor(readonly message: string) {}
}

export function error(status: number, message: string, headers?: Headers): Answer {
  return { ...json(status, { status, message }, headers), note: message };
}
