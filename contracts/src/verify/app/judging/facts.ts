// What several answers to the same request have in common. What differs between them is noise.
import { groupBy } from '../../../group-by.js';
import { isBlank, type Leaf } from './json-leaves.js';
import type { Place } from './page-blocks.js';
import type { Reading } from './reading.js';
import { TIME, withoutTimes, wordsOf } from './words.js';

export interface Fact {
  /** A `shape` is a JSON value that is there each time and is never the same, such as a new id. */
  kind: 'status' | 'location' | 'header' | 'cookie' | 'value' | 'shape' | 'phrase' | 'markup';
  /** For people. */
  text: string;
  words: string[];
  /** That of a header or a cookie. */
  name?: string;
  leaf?: Leaf;
  place?: Place;
  /** How often every one of the samples has it. */
  times: number;
  timesIn(reading: Reading): number;
}

type Candidate = Omit<Fact, 'times'>;
export type Samples = [Reading, ...Reading[]];

/** Timings are so often equal by chance that two samples cannot show them to be noise. */
const TIMING_KEY = /^(took|elapsed|latency|uptime|ms)$|(Ms|_ms|Millis)$/;
/** Other headers are about the connection, caching or the browser, and not about the data. */
const DATA_HEADER =
  /^content-disposition$|^x-(?!powered|content-|frame|xss|dns|download|permitted|rate|request|trace|correlation|response|runtime|cache|robots|served|.*version)/;

/** Matches the samples' value of a header, with a wildcard for each word in which they differ. */
function patternOf(values: string[]): (value: string) => boolean {
  const split = (value: string): string[] => withoutTimes(value).split(/[/?&=#]/);
  const [first = [], ...others] = values.map(split);
  const isStable = first.map((piece, index) => others.every((other) => other[index] === piece));
  // An id stays an id: /orders/8 and /orders/9 do not stand for /orders/error.
  const isId = first.map((piece) => /^\d+$/.test(piece) || /^(?=.*\d).{16,}$/.test(piece));
  return (value) => {
    const pieces = split(value);
    const fits = (piece: string, index: number): boolean =>
      isStable[index] ? piece === first[index] : isId[index] ? /\d/.test(piece) : piece !== '';
    return pieces.length === first.length && pieces.every(fits);
  };
}

export function cookiesOf({ answer }: Reading): Map<string, string> {
  const cookies = answer.headers.filter(([name]) => name === 'set-cookie');
  return new Map(
    cookies.map(([, line]) => {
      const [, name = '', value = ''] = /^([^=;]*)=?([^;]*)/.exec(line) ?? [];
      return [name, value];
    }),
  );
}

function* headFacts(samples: Samples): Generator<Candidate> {
  const [first] = samples;
  const timesIn = ({ status }: Reading): number => Number(status === first.status);
  yield { kind: 'status', text: `status ${first.status}`, words: [], timesIn };

  function fact(
    kind: Fact['kind'],
    name: string,
    read: (reading: Reading) => string | undefined,
  ): Candidate {
    const values = samples.map((sample) => read(sample) ?? '');
    const fits = patternOf(values);
    const isStable = new Set(values).size === 1;
    return {
      kind,
      name,
      text: kind === 'cookie' ? `the cookie ${name}` : `${name}: ${values[0]}`,
      words: isStable ? wordsOf(values[0] ?? '') : [],
      timesIn: (reading) => Number(read(reading) !== undefined && fits(read(reading) ?? '')),
    };
  }

  yield fact('location', 'Location', ({ location }) => location);
  for (const name of new Set(first.answer.headers.map(([name]) => name))) {
    if (DATA_HEADER.test(name)) yield fact('header', name, (reading) => reading.header(name));
  }
  for (const name of cookiesOf(first).keys()) {
    yield fact('cookie', name, (reading) => cookiesOf(reading).get(name));
  }
}

function textOf({ value }: Leaf): string {
  return withoutTimes(JSON.stringify(value));
}

const tallies = new WeakMap<Leaf[], Map<string, Leaf[]>>();

/** The values at a path by their text, worked out once, since a list may have thousands. */
function valuesAt(reading: Reading, path: string): Map<string, Leaf[]> {
  const leaves = reading.leavesAt(path);
  const tally = tallies.get(leaves) ?? groupBy(leaves, textOf);
  tallies.set(leaves, tally);
  return tally;
}

/** Tells a new id from a mask such as "***" or "hidden" in its place. */
function shapeOf(varying: Leaf[]): (leaf: Leaf) => boolean {
  const wordsIn = ({ value }: Leaf): string[] => wordsOf(String(value));
  const [first = [], ...others] = varying.map(wordsIn);
  const common = first.filter((word) => others.every((other) => other.includes(word)));
  const traits = [
    ({ value }: Leaf) => typeof value === 'string',
    ({ value }: Leaf) => typeof value === 'number' && value !== 0,
    ({ value }: Leaf) => /\d/.test(String(value)),
    ({ value }: Leaf) => /[\p{L}\p{N}]/u.test(String(value)),
    ({ value }: Leaf) => !String(value).includes('**'),
    (leaf: Leaf) =>
      typeof leaf.value !== 'string' || common.every((word) => wordsIn(leaf).includes(word)),
  ].filter((trait) => varying.every(trait));
  return (leaf) => !isBlank(leaf) && traits.every((trait) => trait(leaf));
}

function* jsonFacts(samples: Samples): Generator<Candidate> {
  const [first] = samples;
  for (const [path, leaves] of first.leavesByPath) {
    const label = path === '' ? '' : `${path}: `;
    if (leaves.some(({ keys, isInList }) => !isInList && TIMING_KEY.test(keys.at(-1) ?? '')))
      continue;
    const stable = new Set<string>();
    for (const [text, [leaf]] of valuesAt(first, path)) {
      const timesIn = (reading: Reading): number => valuesAt(reading, path).get(text)?.length ?? 0;
      const words = wordsOf(String(leaf?.value));
      if (!leaf || isBlank(leaf) || words.join() === TIME || !samples.every(timesIn)) continue;
      stable.add(text);
      yield { kind: 'value', text: label + JSON.stringify(leaf.value), words, leaf, timesIn };
    }
    const varyingIn = (reading: Reading): Leaf[] =>
      reading.leavesAt(path).filter((leaf) => !isBlank(leaf) && !stable.has(textOf(leaf)));
    const [leaf] = varyingIn(first);
    if (!leaf) continue;
    const fits = shapeOf(samples.flatMap(varyingIn));
    const timesIn = (reading: Reading): number => varyingIn(reading).filter(fits).length;
    yield { kind: 'shape', text: `${label}(a new value)`, words: [], leaf, timesIn };
  }
}

/** The runs of words that remain when those that some sample lacks are cut out. */
function stableRuns(words: string[], samples: Samples): string[][] {
  const runs: string[][] = [[]];
  for (const word of words) {
    if (word !== TIME && samples.every((sample) => sample.words.has(word))) runs.at(-1)?.push(word);
    else runs.push([]);
  }
  return runs.filter((run) => run.length > 0);
}

function* pageFacts(samples: Samples): Generator<Candidate> {
  const [first] = samples;
  const phrases = new Map<string, Candidate>();
  for (const { text, words: all, place } of first.blocks) {
    for (const words of stableRuns(all, samples)) {
      const key = words.join(' ');
      // A record's name is often in the title too, and is no less the record's for that.
      if (phrases.has(key) && phrases.get(key)?.place !== 'frame') continue;
      const timesIn = (reading: Reading): number => reading.words.count(words);
      phrases.set(key, { kind: 'phrase', text: `"${text}"`, words, place, timesIn });
    }
  }
  yield* phrases.values();
  for (const text of first.markup.keys()) {
    const timesIn = ({ markup }: Reading): number => markup.get(text)?.length ?? 0;
    yield { kind: 'markup', text, words: [], timesIn };
  }
}

export function stableFacts(samples: Samples): Fact[] {
  return [...headFacts(samples), ...jsonFacts(samples), ...pageFacts(samples)]
    .map((fact) => ({ ...fact, times: Math.min(...samples.map(fact.timesIn)) }))
    .filter(({ times }) => times > 0);
}

export function isOfBody({ kind }: Fact): boolean {
  return kind === 'value' || kind === 'shape' || kind === 'phrase' || kind === 'markup';
}
