import { type Answer, codedError, type Headers } from '../../wire/answer.js';

const CODES: Record<number, string> = {
  401: 'unauthorized',
  403: 'unauthorized',
  404: 'resource_not_found',
  405: 'invalid_operation',
  409: 'resource_conflict',
};

export function error(status: number, message: string, headers?: Headers): Answer {
  const code = CODES[status] ?? (status < 500 ? 'invalid_parameter' : 'internal_error');
  return codedError(status, code, message, headers);
}
