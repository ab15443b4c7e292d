// Production's errors. The identity routes and the control API use the same shape.
import type { Problem } from '#contracts/schemas/laravel.js';
import { type Answer, type Headers, json } from '../../wire/answer.js';
import { statusText } from '../../wire/status-text.js';

export interface ProblemOptions {
  errors?: Record<string, string[]>;
  headers?: Headers | undefined;
}

function problemType(status: number): string {
  const name =
    status === 422 ? 'validation' : statusText(status).toLowerCase().replace(/\W+/g, '-');
  return `https://iam/problems/${name}`;
}

/** `request` supplies the `Correlation-Id` to echo. */
export function problem(
  request: { headers: Headers },
  status: number,
  detail: string,
  { errors, headers }: ProblemOptions = {},
): Answer {
  const correlation = request.headers['correlation-id'];
  const body: Problem = {
    type: problemType(status),
    title: statusText(status),
    status,
    detail,
    correlation_id: typeof correlation === 'string' ? correlation : null,
    ...(errors && { errors }),
  };
  const answer = json(status, body, { 'content-type': 'application/problem+json', ...headers });
  return { ...answer, note: detail };
}

/** The 422 for one field. */
export function invalid(request: { headers: Headers }, field: string, message: string): Answer {
  return problem(request, 422, message, { errors: { [field]: [message] } });
}
