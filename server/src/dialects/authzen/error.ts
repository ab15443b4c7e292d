import { type Answer, type Headers, json } from '../../wire/answer.js';

export function error(status: number, message: string, headers?: Headers): Answer {
  return { ...json(status, { status, message }, headers), note: message };
}
