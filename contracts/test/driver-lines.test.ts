import fc from 'fast-check';
import { expect, test } from 'vitest';
import { OutputTail } from '../src/verify/children/output-tail.js';
import { LineSplitter, readReply } from '../src/verify/client/driver-lines.js';
import { KIT_LIMITS } from '../src/verify/runner/limits.js';

const seeded = { seed: 20_261, numRuns: 1000 };
const { lineBytes, outputCharacters } = KIT_LIMITS;

function split(bytes, size) {
  const lines = [];
  const splitter = new LineSplitter((line) => lines.push(line));
  let held = 0;
  for (let at = 0; at < bytes.length; at += size) {
    splitter.push(bytes.subarray(at, at + size));
    held = Math.max(held, splitter.heldBytes);
  }
  splitter.flush();
  return { lines, held };
}

test('bytes give the same lines however they are cut into chunks', () => {
  const bytes = fc
    .array(fc.oneof(fc.constant(10), fc.nat(255)), { size: 'medium' })
    .map((list) => Buffer.from(list));
  const property = fc.property(bytes, fc.integer({ min: 1, max: 9 }), (input, size) => {
    expect(split(input, size).lines).toEqual(input.toString().split('\n').filter(Boolean));
  });
  fc.assert(property, seeded);
});

test('any line is noise, an answer or a printable complaint, and only a true "granted" grants', () => {
  const value = fc.oneof(fc.boolean(), fc.jsonValue({ stringUnit: 'binary' }));
  const id = fc.constantFrom(7, '7', 8, [7], null);
  const object = fc.record(
    { id, granted: value, error: value, other: value },
    { requiredKeys: [] },
  );
  const line = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.json(),
    object.map((each) => JSON.stringify(each)),
  );
  const kinds = new Set();
  const property = fc.property(line, (text) => {
    const reply = readReply(text, 7);
    kinds.add(reply?.granted ?? reply?.kind);
    if (reply?.kind === 'malformed')
      expect(reply.problem).toMatch(/^The driver answered \P{Cc}{1,900}$/u);
    if (reply) expect([7, '7']).toContain(JSON.parse(text).id);
    if (reply?.kind === 'answer') expect(reply.granted).toBe(JSON.parse(text).granted === true);
  });
  fc.assert(property, seeded);
  expect(kinds).toEqual(new Set([undefined, true, false, 'malformed']));
});

test.each([
  ['\ufeff{"id":7,"granted":true,"error":null}\r', true],
  ['{"id":7,"granted":null,"error":{"code":1}}', false],
  ['debug: {"id":7,"granted":true}', undefined],
  ['{"id":7,"__proto__":{"granted":true}}', undefined],
])('%j is read as %s', (line, granted) => expect(readReply(line, 7)?.granted).toBe(granted));

test('deep nesting does not overflow the stack', () => {
  const deep = '['.repeat(200_000) + ']'.repeat(200_000);
  expect(readReply(`{"id":7,"granted":${deep}}`, 7)?.kind).toBe('malformed');
  expect(readReply(`{"id":7,"error":${deep}}`, 7)?.granted).toBe(false);
});

test.each([
  [lineBytes, true],
  [lineBytes + 1, undefined],
  [lineBytes * 16, undefined],
])(
  'an answer of %i bytes is read as %s, in bounded memory, and the next is read too',
  (length, granted) => {
    const answer = '{"id":7,"granted":true}';
    const { lines, held } = split(Buffer.from(`${answer.padEnd(length)}\n${answer}\n`), 65_521);
    expect(lines.map((line) => readReply(line, 7)?.granted)).toEqual([granted, true]);
    expect(held).toBeLessThanOrEqual(lineBytes);
  },
);

test('a line that comes a byte at a time is moved only as its buffer doubles', () => {
  const splitter = new LineSplitter(() => {});
  const sizes = new Set();
  const byte = Buffer.from('x');
  for (let sent = 0; sent < 100_000; sent++) {
    splitter.push(byte);
    sizes.add(splitter.heldBytes);
  }
  expect([...sizes].reduce((sum, size) => sum + size)).toBeLessThan(4 * 100_000);
});

test('the output that is kept ends at its limit', () => {
  const tail = new OutputTail();
  tail.add('a'.padEnd(outputCharacters, 'b'));
  expect(tail.lines()[0]).toMatch(/^\| ab/);
  tail.add('b');
  expect(tail.lines()).toEqual([`| ${'b'.repeat(outputCharacters)}`]);
});
