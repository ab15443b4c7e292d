// How the control API reads, checks and refuses its input.
import { isUtf8 } from 'node:buffer';
import type { TSchema } from '@sinclair/typebox';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { InputError, messageOf } from '#contracts/errors/input-error.js';
import { findMistakes, formatPath, isRecord } from '#contracts/validation/mistakes.js';
import {
  type Document,
  DocumentError,
  parsedDocument,
  refuseIfMistaken,
} from '#contracts/documents/document.js';
import { isTooDeep } from '#contracts/notation/json.js';
import { problem } from '../dialects/laravel/problem.js';
import type { Answer } from '../wire/answer.js';
import { demandRoomToParse, parseYaml } from '#contracts/documents/parse-yaml.js';
import { demandRoomToDecode } from '#contracts/documents/read-text.js';

const documents = new WeakMap<FastifyRequest, Document>();

/** The body with the places of its parts, for a route that checks it by itself. */
export function documentOf(request: FastifyRequest): Document {
  const document = documents.get(request);
  if (!document) throw new InputError('The request has no body.');
  return document;
}

function readJson(text: string): Document {
  demandRoomToParse(text);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new InputError(`The body is not valid JSON: ${messageOf(error)}.`);
  }
  // JSON.parse keeps the last of two equal keys without a word, and knows no places.
  let parsed: Document | undefined;
  const asYaml = (): Document => (parsed ??= parseYaml(text, 'body'));
  if (isTooDeep(text) || JSON.stringify(value) !== text) return asYaml();
  // Nothing was lost, so the slow reading is left until there is a mistake to point at.
  return {
    value,
    name: 'body',
    textMistakes: [],
    describe: (mistakes) => (mistakes.length > 0 ? asYaml().describe(mistakes) : []),
  };
}

/** A body may be YAML as well, so that a file can be sent as it is. */
function readBody(request: FastifyRequest, bytes: Buffer): unknown {
  if (!isUtf8(bytes)) throw new InputError('The body is not valid UTF-8.');
  demandRoomToDecode(bytes);
  const text = bytes.toString().replace(/^\ufeff/, '');
  if (text.trim() === '') return undefined;
  const isJson = request.headers['content-type']?.includes('json');
  const document = isJson ? readJson(text) : parseYaml(text, 'body');
  refuseIfMistaken(document, []);
  documents.set(request, document);
  return document.value;
}

/** A query string has only text; this reads as numbers and booleans the fields that are such. */
function convertQuery(schema: TSchema, query: unknown): unknown {
  const fields: unknown = schema.properties;
  if (!isRecord(query) || !isRecord(fields)) return query;
  return Object.fromEntries(
    Object.entries(query).map(([key, text]) => {
      const type = isRecord(fields[key]) ? fields[key].type : undefined;
      if (type === 'integer' && /^\d+$/.test(String(text))) return [key, Number(text)];
      if (type === 'boolean' && (text === 'true' || text === 'false'))
        return [key, text === 'true'];
      return [key, text];
    }),
  );
}

export function readControlInput(app: FastifyInstance): void {
  app.removeAllContentTypeParsers();
  app.addContentTypeParser(
    '*',
    { parseAs: 'buffer' },
    async (request: FastifyRequest, bytes: Buffer) => readBody(request, bytes),
  );
  app.setValidatorCompiler<TSchema>(({ schema, httpPart }) => (input: unknown) => {
    const value = httpPart === 'querystring' ? convertQuery(schema, input) : (input ?? {});
    refuseIfMistaken(parsedDocument(value), findMistakes(schema, value));
    return { value };
  });
}

export function refusalOf(request: FastifyRequest, error: InputError): Answer {
  if (!(error instanceof DocumentError)) return problem(request, 400, error.message);
  const errors = new Map<string, string[]>();
  for (const { path, key, message } of error.mistakes) {
    const field = formatPath(key === undefined ? path : [...path, key]) || 'body';
    errors.set(field, [...(errors.get(field) ?? []), message]);
  }
  return problem(request, 422, error.message, { errors: Object.fromEntries(errors) });
}

/** Runs `parse` on one field of a body, and names that field in what it refuses. */
export function readField<T>(field: string, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const mistake = { path: [field], message: error.message };
    throw new DocumentError(parsedDocument(null).describe([mistake]), [mistake]);
  }
}
