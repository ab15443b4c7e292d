// What OPA reads of a request: its body, and all that it says besides the input.
import { boolYaml11Tag, CORE_SCHEMA, intYaml11Tag, load, mergeTag } from 'js-yaml';
import { parseYaml } from '#contracts/documents/parse-yaml.js';
import { messageOf } from '#contracts/errors/input-error.js';
import { STRING_OR_NUMBER } from '#contracts/notation/exact-numbers.js';
import type { Policy } from '#contracts/schemas/policy.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import { jsonOf, Malformed, objectAt, refuseField, type Values } from '../malformed.js';
import type { PdpRequest } from '../request.js';
import type { AskedDocument } from './read-input.js';

/** JSON has no `.nan` or `.inf`, and OPA turns YAML into JSON. */
function refuseNonFinite(_key: string, value: unknown): unknown {
  if (typeof value !== 'number' || Number.isFinite(value)) return value;
  throw new Error(`The body holds ${value}, which is not a number in JSON.`);
}

function yamlOf({ text }: PdpRequest): unknown {
  try {
    // This holds the text to the limits on nesting and aliases.
    parseYaml(text, 'body');
    // OPA reads YAML 1.1, in which `yes` is true and 010 is 8.
    const schema = CORE_SCHEMA.withTags(boolYaml11Tag, intYaml11Tag, mergeTag);
    const value = load(text, { schema, json: true });
    JSON.stringify(value, refuseNonFinite);
    return value;
  } catch (error) {
    throw new Malformed(messageOf(error));
  }
}

/** The body's value. An empty body has none. */
export function valueIn(request: PdpRequest): unknown {
  if (request.isJson || request.isGarbled) return jsonOf(request);
  const isYaml = request.header('content-type')?.includes('yaml');
  return isYaml && request.text.trim() !== '' ? yamlOf(request) : jsonOf(request);
}

/** The body's fields, in lower case. OPA takes a name in any case, and the last that it finds. */
export function fieldsIn(request: PdpRequest): Values {
  const body = objectAt('The body', valueIn(request) ?? {});
  const names = Object.keys(body);
  if (names.length === 1 && names[0] === 'input') return body;
  const fields = Object.fromEntries(names.map((name) => [name.toLowerCase(), body[name]]));
  // A key that is written twice keeps its first place here, so the last spelling would not be known.
  const hasTwoSpellings = Object.keys(fields).length < names.length;
  const [duplicate] = hasTwoSpellings ? parseYaml(request.text, 'body').textMistakes : [];
  if (duplicate) throw new Malformed(duplicate);
  return fields;
}

const MAY_BE_ROUNDED = /[\d.]{16}|\d[eE][+-]?\d{3}/;

/** OPA compares numbers exactly, where JavaScript takes 2^53 and 2^53 + 1 for the same. */
function longNumbersIn(text: string): string[] {
  if (!MAY_BE_ROUNDED.test(text)) return [];
  const tokens = text.match(STRING_OR_NUMBER) ?? [];
  return tokens.filter((token) => !token.startsWith('"') && MAY_BE_ROUNDED.test(token));
}

function decoded(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return refuseField('The path', 'percent-encoded UTF-8', path);
  }
}

/** What follows `/v1/data/` or the like, as it was sent. */
export function pathAfter({ path }: PdpRequest, base: string): string {
  return path.slice(path.indexOf(base) + base.length + 1).replace(/\/$/, '');
}

/** `inputText` is the text that the inputs were read from. */
export function documentAsked(
  request: PdpRequest,
  policy: Policy,
  written: string,
  inputs: unknown[],
  inputText = request.text,
): AskedDocument {
  // The query alone would not tell these requests apart, and OPA does.
  const asked: Values = { dialect: 'opa' };
  if (/%2f/i.test(written)) asked.path = written;
  if (!inputs.every(isRecord)) asked.inputIsObject = inputs.map(isRecord);
  const strict = request.search && new URLSearchParams(request.search).get('strict-builtin-errors');
  if (request.search && strict !== null) asked.strictBuiltinErrors = strict;
  const numbers = longNumbersIn(inputText);
  if (numbers.length > 0) asked.numbers = numbers;
  const path = written.includes('%') ? decoded(written) : written;
  return { request, path: path || '/', mapping: policy.opa ?? {}, asked };
}
