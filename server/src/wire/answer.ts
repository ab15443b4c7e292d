import { STATUS_CODES } from 'node:http';
import type { Problem, Verdict } from '#contracts/schemas/laravel.js';

export type Headers = Record<string, string | number | string[] | undefined>;

/** The real answer to a request, before any fault. */
export interface Answer {
  status: number;
  headers: Headers;
  body: string | Buffer;
  /** The verdict in the body, if there is one. */
  verdict?: Partial<Verdict>;
  /** What the log and the journal add about it. */
  note?: string;
  /** Served as it is, whatever the rules say. */
  exempt?: boolean;
}

export const JSON_TYPE: Headers = { 'content-type': 'application/json' };

export function json(status: number, value: unknown, headers?: Headers): Answer {
  const body = JSON.stringify(value);
  return { status, headers: headers ? { ...JSON_TYPE, ...headers } : JSON_TYPE, body };
}

const PROBLEM_TYPES: Record<number, string> = { 422: 'validation' };

export interface ProblemOptions {
  errors?: Record<string, string[]>;
  headers?: Headers;
}

/** An error in production's shape. `request` supplies the `Correlation-Id` to echo. */
export function problem(
  request: { headers: Headers },
  status: number,
  detail: string,
  { errors, headers }: ProblemOptions = {},
): Answer {
  const title = STATUS_CODES[status] ?? 'Error';
  const correlation = request.headers['correlation-id'];
  const body: Problem = {
    type: `https://iam/problems/${PROBLEM_TYPES[status] ?? title.toLowerCase().replace(/\W+/g, '-')}`,
    title,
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
