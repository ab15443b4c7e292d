import { type Answer, json } from './answer.js';

/** gRPC's statuses in the order of their codes, each with the HTTP status that a gateway gives it. */
export const GRPC_STATUSES = {
  OK: 200,
  CANCELLED: 499,
  UNKNOWN: 500,
  INVALID_ARGUMENT: 400,
  DEADLINE_EXCEEDED: 504,
  NOT_FOUND: 404,
  ALREADY_EXISTS: 409,
  PERMISSION_DENIED: 403,
  RESOURCE_EXHAUSTED: 429,
  FAILED_PRECONDITION: 400,
  ABORTED: 409,
  OUT_OF_RANGE: 400,
  UNIMPLEMENTED: 501,
  INTERNAL: 500,
  UNAVAILABLE: 503,
  DATA_LOSS: 500,
  UNAUTHENTICATED: 401,
};
export type GrpcStatus = keyof typeof GRPC_STATUSES;

export const GRPC_NAMES = Object.keys(GRPC_STATUSES) as GrpcStatus[];

/** An error as a gateway writes it. The gRPC wire turns it back into a status. */
export function grpcError(name: GrpcStatus, message: string): Answer {
  const answer = json(GRPC_STATUSES[name], { code: GRPC_NAMES.indexOf(name), message });
  return { ...answer, note: message };
}
