// Loaded at the first gRPC connection, since the messages' definitions are large.
import {
  type DescMethod,
  fromBinary,
  fromJson,
  type JsonValue,
  toBinary,
  toJson,
  toJsonString,
} from '@bufbuild/protobuf';
import { CerbosService } from '@cerbos/api/cerbos/svc/v1/svc_pb';
import { Health } from '@cerbos/api/grpc/health/v1/health_pb';
import type { GrpcMethod } from '../dialect.js';

function served(
  { parent, name, input, output }: DescMethod,
  routePath: string,
  takesSearch = false,
): GrpcMethod {
  return {
    name: `/${parent.typeName}/${name}`,
    dialect: 'cerbos',
    routePath,
    readRequest(message) {
      const fields = toJson(input, fromBinary(input, message));
      if (!takesSearch) return { text: JSON.stringify(fields), search: '' };
      const search = new URLSearchParams(fields as Record<string, string>).toString();
      return { text: '', search: search && `?${search}` };
    },
    writeAnswer: (json) =>
      toBinary(
        output,
        fromJson(output, JSON.parse(json) as JsonValue, { ignoreUnknownFields: true }),
      ),
    readAnswer: (message) => toJsonString(output, fromBinary(output, message)),
  };
}

const { method } = CerbosService;

export const CERBOS_METHODS: GrpcMethod[] = [
  served(method.checkResources, '/api/check/resources'),
  served(method.planResources, '/api/plan/resources'),
  served(method.checkResourceSet, '/api/check'),
  served(method.checkResourceBatch, '/api/check_resource_batch'),
  served(method.serverInfo, '/api/server_info', true),
  served(Health.method.check, '/_cerbos/health', true),
];
