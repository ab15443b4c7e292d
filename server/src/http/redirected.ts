// Where the redirect faults lead: a path that gives the real answer.
import { randomUUID } from 'node:crypto';
import type { Sandbox } from '../sandbox/sandbox.js';
import type { Answer } from '../wire/answer.js';
import type { Call } from './call.js';

export const REDIRECTED_ROUTE = '/redirected/:id';

/** Keeps the answer for a while, and gives its path. */
export function parkAnswer({ memory, prefix }: Sandbox, answer: Answer): string {
  const id = randomUUID();
  memory.redirected.set(id, answer);
  return prefix + REDIRECTED_ROUTE.replace(':id', id);
}

export function parkedAnswer(call: Call): Answer {
  const answer = call.sandbox.memory.redirected.get(call.id);
  if (!answer) return call.error(404, 'This redirect has expired.');
  const { status, headers, body } = answer;
  return { status, headers, body, exempt: true, note: 'The client followed a redirect.' };
}
