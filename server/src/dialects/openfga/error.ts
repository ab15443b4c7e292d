import { type Answer, codedError, type Headers } from '../../wire/answer.js';

const CODES: Record<number, string> = {
  401: 'bearer_token_missing',
  403: 'forbidden',
  404: 'undefined_endpoint',
  405: 'undefined_endpoint',
  409: 'aborted',
  429: 'resource_exhausted',
  503: 'unavailable',
  504: 'deadline_exceeded',
};

export function error(status: number, message: string, headers?: Headers): Answer {
  const code = CODES[status] ?? (status < 500 ? 'validation_error' : 'internal_error');
  return codedError(status, code, message, headers);
}
