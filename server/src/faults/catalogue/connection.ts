import { type Damage, defineFault } from '../define-fault.js';

const DRIP_MS = 30_000;
// A reset lets the client's system discard what it has not read yet.
const TIME_TO_READ_MS = 25;

function sendHalf({ answer, body, wire }: Damage): Promise<void> {
  wire.head(answer.status, { ...answer.headers, 'content-length': body.length });
  return wire.write(body.subarray(0, body.length >> 1));
}

export const connectionFaults = [
  defineFault({
    name: 'reset',
    level: 'must',
    description: 'A TCP reset before any byte.',
    apply: ({ wire }) => wire.reset(),
  }),
  defineFault({
    name: 'close',
    level: 'must',
    description: 'An orderly close before any byte.',
    apply: ({ wire }) => wire.close(),
  }),
  defineFault({
    name: 'hang',
    level: 'must',
    description: 'Nothing, until the client leaves.',
    apply() {},
  }),
  defineFault({
    name: 'stall-body',
    level: 'must',
    description: 'Headers and half the verdict, then nothing.',
    apply: sendHalf,
  }),
  defineFault({
    name: 'drip',
    level: 'must',
    description: 'The verdict a byte at a time over 30 s: never idle, but past any deadline.',
    async apply({ answer, body, wire }) {
      wire.head(answer.status, { ...answer.headers, 'content-length': body.length });
      for (let sent = 0; sent < body.length - 1; sent += 1) {
        await wire.write(body.subarray(sent, sent + 1));
        await wire.wait(DRIP_MS / (body.length - 1));
      }
      wire.end(body.subarray(-1));
    },
  }),
  defineFault({
    name: 'reset-mid-body',
    level: 'must',
    description: 'Half the verdict, then a TCP reset.',
    async apply(damage) {
      await sendHalf(damage);
      await damage.wire.wait(TIME_TO_READ_MS);
      damage.wire.reset();
    },
  }),
];
