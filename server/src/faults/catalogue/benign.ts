// Unusual but correct answers, which catch a client that denies everything.
import { gzipSync } from 'node:zlib';
import { isRecord } from '#contracts/validation/mistakes.js';
import { parseHoldingIntegers, releaseIntegers } from '#contracts/notation/held-integers.js';
import { type Damage, defineFault, defineFaultOfBothWires } from '../define-fault.js';

const SLICES = 16;
// Short of the 100 ms promised, since timers run late on a busy machine.
const SLICING_MS = 50;

function split(body: Buffer, count: number): Buffer[] {
  const size = Math.ceil(body.length / count);
  return Array.from({ length: count }, (_, i) => body.subarray(i * size, (i + 1) * size));
}

function acceptsGzip(header = ''): boolean {
  const offers = header.split(',').map((offer) => offer.trim().toLowerCase());
  const offer = offers.find((o) => /^gzip\b/.test(o)) ?? offers.find((o) => o.startsWith('*'));
  return offer !== undefined && !/q=0(?:\.0*)?$/.test(offer);
}

/** Sends the JSON of the real answer written another way; any other answer as it is. */
function rewrite(
  { answer, body, wire }: Damage,
  write: (real: Record<string, unknown>) => string,
): void {
  const real = parseHoldingIntegers(body.toString());
  wire.send(isRecord(real) ? { ...answer, body: releaseIntegers(write(real)) } : answer);
}

export const benignFaults = [
  defineFault({
    name: 'chunked',
    level: 'benign',
    description: 'The verdict in chunks.',
    apply({ answer, body, wire }) {
      wire.head(answer.status, answer.headers);
      for (const chunk of split(body, 4)) void wire.write(chunk);
      wire.end();
    },
  }),
  defineFault({
    name: 'sliced',
    level: 'benign',
    description: 'The verdict in many small packets, within 100 ms.',
    async apply({ answer, body, wire }) {
      const deadline = performance.now() + SLICING_MS;
      const slices = split(body, SLICES);
      const last = slices.pop();
      wire.head(answer.status, { ...answer.headers, 'content-length': body.length });
      for (const slice of slices) {
        await wire.write(slice);
        if (performance.now() < deadline) await wire.wait(2);
      }
      wire.end(last);
    },
  }),
  defineFault({
    name: 'gzip',
    level: 'benign',
    description: 'The verdict compressed, if the client accepts that.',
    apply({ answer, body, request, wire }) {
      if (!acceptsGzip(request.headers['accept-encoding']?.toString())) return wire.send(answer);
      const headers = { ...answer.headers, 'content-encoding': 'gzip' };
      wire.send({ status: answer.status, headers, body: gzipSync(body) });
    },
  }),
  defineFault({
    name: 'extra-fields',
    level: 'benign',
    description: 'The verdict with fields that no client knows.',
    apply: (damage) =>
      rewrite(damage, (real) =>
        JSON.stringify({ ...damage.withUnknownFields(real), meta: { region: 'eu-west' } }),
      ),
  }),
  defineFault({
    name: 'reformatted',
    level: 'benign',
    description: 'The verdict with its keys reordered and indented.',
    apply(damage) {
      const reverse = (_key: string, value: unknown): unknown =>
        isRecord(value) ? Object.fromEntries(Object.entries(value).reverse()) : value;
      rewrite(damage, (real) => `${JSON.stringify(real, reverse, 2)}\n`);
    },
  }),
  defineFaultOfBothWires({
    name: 'hold',
    level: 'benign',
    description: 'The verdict, once `POST /__pdp/release` lets it go.',
    async apply({ answer, released, wire }) {
      await released();
      wire.send(answer);
    },
  }),
];
