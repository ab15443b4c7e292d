// A streamed list has a line of JSON for each object, and may end with a line that is an error.
import { parseShallowJson } from '#contracts/notation/json.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import type { BodyFormat } from '../dialect.js';
import { fieldsOf, listIn } from '../loose-json.js';

/** Reads and writes the lines as `{objects, error}`, so that a stream is like any other list. */
export const STREAM: BodyFormat = {
  parse(text) {
    const lines = text.split('\n').map(parseShallowJson).filter(isRecord);
    return {
      objects: lines.flatMap(({ result }) => (isRecord(result) ? [result.object] : [])),
      error: lines.find(({ error }) => error)?.error,
    };
  },
  write(body) {
    const { error } = fieldsOf(body);
    const results = (listIn(body, 'objects') ?? []).map((object) => ({ result: { object } }));
    const lines = error ? [...results, { error }] : results;
    return lines.map((line) => `${JSON.stringify(line)}\n`).join('');
  },
};
