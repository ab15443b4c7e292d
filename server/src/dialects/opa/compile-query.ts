// The little Rego that the emulator reads in a compile: references, and one test of one document.
import { parseJson } from '#contracts/notation/json.js';
import { valueAt } from '#contracts/notation/pointer.js';
import { listAt, refuseField } from '../malformed.js';
import type { AskedDocument } from './read-input.js';
import { isSame, shapeOf } from './shapes.js';

const REFERENCE = /\b(?:data|input)(?:\.\w+|\["[^"]*"\])*/;

function keysIn(reference: string): string[] {
  return [...reference.matchAll(/"([^"]*)"|\w+/g)].map(([word, quoted]) => quoted ?? word);
}

/** Each unknown as its keys: `input.docs` gives `input` and `docs`. */
export function readUnknowns(given: unknown): string[][] {
  return listAt('unknowns', given ?? []).map((unknown) => {
    const reference = typeof unknown === 'string' && REFERENCE.exec(unknown)?.[0];
    if (reference && reference === unknown) return keysIn(reference);
    return refuseField('Each of unknowns', 'a reference such as "input.documents"', unknown);
  });
}

/** Whether the query holds where its document has this value, or is undefined. */
type Test = (value: unknown) => boolean;

const isTrueInRego: Test = (value) => value !== undefined && value !== false;

function comparison(operator: string, literal: string): Test | undefined {
  const wanted = parseJson(literal);
  if (wanted === undefined) return undefined;
  return (value) => value !== undefined && isSame(value, wanted) === (operator !== '!=');
}

function counting(test: Test | undefined): Test | undefined {
  return test && ((value) => Array.isArray(value) && test(value.length));
}

/** `before` and `after` are the text around the document. Undefined for Rego that is not read. */
function testIn(before: string, after: string): Test | undefined {
  if (before === '' && after === '') return isTrueInRego;
  if (before === 'not' && after === '') return (value) => !isTrueInRego(value);
  if (before === 'count(' && after.startsWith(')'))
    return counting(testIn('', after.slice(1).trim()));
  const [, operator = '', literal = ''] = /^(==|!=|=)(.*)$/s.exec(after) ?? [];
  if (before === '') return comparison(operator, literal);
  const [, first = '', between = ''] = /^(.*?)(==|!=|=)$/s.exec(before) ?? [];
  return after === '' ? comparison(between, first) : undefined;
}

export interface CompileQuery {
  /** The path of the first document that it names. */
  path: string;
  test: Test | undefined;
}

/** A compile with a path asks whether that document is true. */
export function queryOnPath(path: string): CompileQuery {
  return { path, test: isTrueInRego };
}

export function readCompileQuery(text: unknown): CompileQuery {
  if (typeof text !== 'string' || text.trim() === '') {
    return refuseField('query', 'Rego such as "data.authz.allow == true"', text);
  }
  const start = Math.max(0, text.search(/\bdata\b/));
  const [reference = ''] = REFERENCE.exec(text.slice(start)) ?? [];
  const test = text.startsWith('data', start)
    ? testIn(text.slice(0, start).trim(), text.slice(start + reference.length).trim())
    : undefined;
  return { path: keysIn(reference).slice(1).map(encodeURIComponent).join('/'), test };
}

/** The document's value on a grant and on a denial. It may be part of one that `opa.results` describes. */
function valuesOf({ path, mapping }: AskedDocument): unknown[] {
  const keys = path.split('/');
  const described = keys.flatMap((_, last) => {
    const whole = shapeOf({ path: keys.slice(0, last + 1).join('/'), mapping });
    const inside = keys.slice(last + 1);
    return whole.isBoolean ? [] : [[valueAt(whole.granted, inside), valueAt(whole.denied, inside)]];
  });
  if (described.length === 0) return [true, false];
  return described.find((values) => values.some((value) => value !== undefined)) ?? [];
}

/** Whether the query surely holds for a grant, and not for a denial. */
export function asksForGrant({ test }: CompileQuery, document: AskedDocument): boolean {
  const [granted, denied] = valuesOf(document);
  return test !== undefined && test(granted) && !test(denied);
}
