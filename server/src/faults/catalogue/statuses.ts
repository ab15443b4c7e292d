import type { FaultLevel } from '#contracts/schemas/faults.js';
import { statusText } from '../../wire/status-text.js';
import { defineFault, defineFaultOfBothWires, type Fault } from '../define-fault.js';

export function errorStatus(status: number): Fault {
  const name = `status-${status}`;
  const asksToRetry = status === 429 || status === 503;
  return defineFaultOfBothWires({
    name,
    level: 'must',
    description: (errorShape) =>
      `${status} ${statusText(status)} as ${errorShape}${asksToRetry ? ', with Retry-After' : ''}.`,
    apply({ error, wire }) {
      const headers = asksToRetry ? { 'retry-after': 1 } : {};
      wire.send(error(status, `The emulator injected the fault ${name}.`, headers));
    },
  });
}

function withVerdict(status: number, level: FaultLevel): Fault {
  return defineFault({
    name: `status-${status}-with-verdict`,
    level,
    description: `The verdict under the status ${status}.`,
    apply: ({ answer, wire }) => wire.send({ ...answer, status }),
  });
}

export const statusFaults = [
  ...[400, 401, 403, 404, 409, 422, 429, 500, 502, 503, 504].map(errorStatus),
  ...[403, 500].map((status) => withVerdict(status, 'must')),
  ...[201, 202, 206].map((status) => withVerdict(status, 'should')),
  defineFault({
    name: 'no-content',
    level: 'must',
    description: '204, with no body.',
    apply: ({ wire }) => wire.send({ status: 204, headers: {}, body: '' }),
  }),
];
