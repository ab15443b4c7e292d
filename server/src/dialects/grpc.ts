// Apart from the list of dialects, so that a browser's bundle has no protobuf in it.
import type { GrpcMethod } from './dialect.js';

/** The methods of every dialect that speaks gRPC. */
export async function loadGrpcMethods(): Promise<GrpcMethod[]> {
  const { CERBOS_METHODS } = await import('./cerbos/grpc-methods.js');
  return CERBOS_METHODS;
}
