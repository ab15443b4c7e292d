const cycle = { self: null };
cycle.self = cycle;

/** Values that JSON would throw on, or would flatten into something else. */
export const UNSENDABLE = {
  'a cycle': cycle,
  'a BigInt': 1n,
  'a Map': new Map([['a', 1]]),
  'a Set': new Set([1]),
  NaN: NaN,
  Infinity: Infinity,
  'an invalid Date': new Date(NaN),
  'a RegExp': /a/,
  'a function': () => 1,
  'a symbol': Symbol('a'),
  'undefined in a list': [undefined],
  'a toJSON that throws': { toJSON: () => JSON.parse('{') },
};
