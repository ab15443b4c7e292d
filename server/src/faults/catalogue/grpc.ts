import { GRPC_NAMES, grpcError, type GrpcStatus } from '../../wire/grpc-statuses.js';
import { defineGrpcFault, type Fault } from '../define-fault.js';

const EMPTY_MESSAGE = [0, 0, 0, 0, 0];

function injected(name: string): string {
  return `The emulator injected the fault ${name}.`;
}

function errorStatus(status: GrpcStatus): Fault {
  const name = `grpc-${status.toLowerCase().replaceAll('_', '-')}`;
  return defineGrpcFault({
    name,
    level: 'must',
    description: `The gRPC status ${status}.`,
    apply: ({ wire }) => wire.send(grpcError(status, injected(name))),
  });
}

export const grpcFaults = [
  ...GRPC_NAMES.slice(1).map(errorStatus),
  defineGrpcFault({
    name: 'grpc-reset-stream',
    level: 'must',
    description: 'A reset of the call, on a connection that stays.',
    apply: ({ wire }) => wire.resetStream(),
  }),
  defineGrpcFault({
    name: 'grpc-goaway',
    level: 'must',
    description: 'GOAWAY, then a close.',
    apply: ({ wire }) => wire.goAway(),
  }),
  defineGrpcFault({
    name: 'grpc-no-trailers',
    level: 'must',
    description: 'The verdict, and no status after it.',
    apply: ({ answer, wire }) => wire.sendBytes(wire.frameOf(answer), null),
  }),
  defineGrpcFault({
    name: 'grpc-error-with-verdict',
    level: 'must',
    description: 'The verdict, then the status INTERNAL.',
    apply: ({ answer, wire }) =>
      wire.sendBytes(
        wire.frameOf(answer),
        grpcError('INTERNAL', injected('grpc-error-with-verdict')),
      ),
  }),
  defineGrpcFault({
    name: 'grpc-no-message',
    level: 'must',
    description: 'OK with no message.',
    apply: ({ wire }) => wire.sendBytes(Buffer.alloc(0)),
  }),
  defineGrpcFault({
    name: 'grpc-empty-message',
    level: 'must',
    description: 'OK with a message that has no fields.',
    apply: ({ wire }) => wire.sendBytes(Buffer.from(EMPTY_MESSAGE)),
  }),
  defineGrpcFault({
    name: 'grpc-cut-message',
    level: 'must',
    description: 'OK with the first half of the verdict.',
    apply({ answer, wire }) {
      const frame = wire.frameOf(answer);
      wire.sendBytes(frame.subarray(0, frame.length >> 1));
    },
  }),
];
