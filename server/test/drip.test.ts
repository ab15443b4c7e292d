import { expect, test } from 'vitest';
import { faultNamed } from '../src/faults/catalogue/index.js';

/** Runs the fault on a wire whose waits take no time. */
async function drip(text) {
  const [pieces, waits] = [[], []];
  let length;
  const wire = {
    head: (_status, headers) => (length = headers['content-length']),
    write: async (piece) => pieces.push(piece),
    wait: async (ms) => waits.push(ms),
    end: (piece) => pieces.push(piece),
  };
  const body = Buffer.from(text);
  await faultNamed('drip').apply({ answer: { status: 200, headers: {} }, body, wire });
  return { pieces, waits, length };
}

test.each(['true', '"a}b"', '{"result":true}\n', JSON.stringify({ list: Array(5000).fill('é') })])(
  'drip is never idle, takes 30 s and ends with the same JSON, whatever its size (%#)',
  async (text) => {
    const { pieces, waits, length } = await drip(text);
    expect([Math.max(...waits), waits.reduce((a, b) => a + b)]).toEqual([25, 30_000]);
    expect(pieces.filter((piece) => piece.length === 0)).toEqual([]);
    const whole = Buffer.concat(pieces);
    expect([JSON.parse(whole.toString()), whole.length]).toEqual([JSON.parse(text), length]);
    expect(() => JSON.parse(Buffer.concat(pieces.slice(0, -2)).toString())).toThrow(SyntaxError);
  },
);
