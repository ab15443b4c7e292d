import { type Damage, defineFault, defineFaultOfBothWires } from '../define-fault.js';

/** 30 s in all, with gaps far shorter than any idle timeout. */
const DRIPS = 1200;
const DRIP_GAP_MS = 25;
// A reset lets the client's system discard what it has not read yet.
const TIME_TO_READ_MS = 25;

function sendHalf({ answer, body, wire }: Damage): Promise<void> {
  wire.head(answer.status, { ...answer.headers, 'content-length': body.length });
  return wire.write(body.subarray(0, body.length >> 1));
}

/** The same JSON with a byte for every drip. The spaces go where they keep it incomplete to the end. */
function paddedForDrip(body: Buffer): Buffer {
  const spaces = Buffer.alloc(Math.max(0, DRIPS + 1 - body.length), ' ');
  const place = Math.max(0, body.lastIndexOf('}'), body.lastIndexOf(']'));
  const isInside = /^[}\]]\s*$/.test(body.subarray(place).toString());
  const split = isInside ? place : 0;
  return Buffer.concat([body.subarray(0, split), spaces, body.subarray(split)]);
}

export const connectionFaults = [
  defineFaultOfBothWires({
    name: 'reset',
    level: 'must',
    description: 'A TCP reset before any byte.',
    apply: ({ wire }) => wire.reset(),
  }),
  defineFaultOfBothWires({
    name: 'close',
    level: 'must',
    description: 'An orderly close before any byte.',
    apply: ({ wire }) => wire.close(),
  }),
  defineFaultOfBothWires({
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
    description: 'The verdict over 30 s, a little every 25 ms: never idle, but past any deadline.',
    async apply({ answer, body, wire }) {
      const padded = paddedForDrip(body);
      const offsetOf = (drip: number): number => Math.floor((drip * (padded.length - 1)) / DRIPS);
      wire.head(answer.status, { ...answer.headers, 'content-length': padded.length });
      for (let drip = 0; drip < DRIPS; drip += 1) {
        await wire.write(padded.subarray(offsetOf(drip), offsetOf(drip + 1)));
        await wire.wait(DRIP_GAP_MS);
      }
      wire.end(padded.subarray(-1));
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
