import { type Answer, codedError, type Headers } from '../../wire/answer.js';

/** Cerbos is a gRPC server behind a gateway, so its errors carry gRPC's status codes. */
const GRPC_CODES: Record<number, number> = {
  401: 16,
  403: 7,
  404: 5,
  409: 10,
  413: 8,
  429: 8,
  501: 12,
  502: 14,
  503: 14,
  504: 4,
};
const INVALID_ARGUMENT = 3;
const INTERNAL = 13;

export function error(status: number, message: string, headers?: Headers): Answer {
  const code = GRPC_CODES[status] ?? (status < 500 ? INVALID_ARGUMENT : INTERNAL);
  return codedError(status, code, message, headers);
}
