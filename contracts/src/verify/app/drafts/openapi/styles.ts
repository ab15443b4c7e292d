// Writes a parameter's value as its `style` and `explode`, or Swagger 2's `collectionFormat`, say.
import { textOf } from '../../../../notation/exact-numbers.js';
import { isRecord } from '../../../../validation/mistakes.js';
import type { Pair } from '../request-writer.js';
import type { Part } from './description.js';

const DELIMITERS = new Map([
  ['spaceDelimited', ' '],
  ['ssv', ' '],
  ['pipeDelimited', '|'],
  ['pipes', '|'],
  ['tsv', '\t'],
]);

/** Writes a key or a scalar for its place. `name` is the key that a scalar is under. */
type Write = (text: string, name: string) => string;

function delimiterOf({ style, collectionFormat }: Part): string {
  return DELIMITERS.get(String(style ?? collectionFormat)) ?? ',';
}

function itemsOf(name: string, value: unknown, isExploded: boolean, write: Write): string[] {
  if (!isRecord(value)) return [value].flat().map((item) => write(textOf(item), name));
  const pairs = Object.entries(value).map(([key, item]) => [
    write(key, ''),
    write(textOf(item), key),
  ]);
  return isExploded ? pairs.map((pair) => pair.join('=')) : pairs.flat();
}

/** For a path or a header: the styles `simple`, `label` and `matrix`. */
export function inOnePiece(parameter: Part, value: unknown, write: Write): string {
  const name = String(parameter.name);
  const isExploded = parameter.explode === true;
  const items = itemsOf(name, value, isExploded, write);
  if (parameter.style === 'label') return `.${items.join(isExploded ? '.' : ',')}`;
  if (parameter.style !== 'matrix')
    return items.join(delimiterOf(parameter).replace(/\s/, encodeURIComponent));
  const lead = isExploded && isRecord(value) ? ';' : `;${write(name, '')}=`;
  return lead + items.join(isExploded ? lead : ',');
}

function deepPairs(name: string, value: unknown): Pair[] {
  if (typeof value !== 'object' || value === null) return [[name, textOf(value)]];
  return Object.entries(value).flatMap(([key, item]) => deepPairs(`${name}[${key}]`, item));
}

/** For a query or a form: the styles `form`, `spaceDelimited`, `pipeDelimited` and `deepObject`. */
export function asPairs(parameter: Part, value: unknown): Pair[] {
  const name = String(parameter.name);
  const { style = 'form', type, collectionFormat } = parameter;
  if (style === 'deepObject') return deepPairs(name, value);
  const isSwagger = type !== undefined;
  const isExploded = isSwagger
    ? collectionFormat === 'multi'
    : (parameter.explode ?? style === 'form');
  if (!isExploded)
    return [[name, itemsOf(name, value, false, (text) => text).join(delimiterOf(parameter))]];
  const entries = isRecord(value) ? Object.entries(value) : [[name, value] as const];
  return entries.flatMap(([key, items]) => [items].flat().map((item): Pair => [key, textOf(item)]));
}
