import { InputError, messageOf } from '../errors/input-error.js';
import { formatMistake, isRecord, type Mistake, MOST_MISTAKES } from '../validation/mistakes.js';
import { DOCUMENT_LIMITS } from './limits.js';
import { isTooDeep } from '../notation/json.js';

/** Data that a person wrote, and the means to point at a place in it. */
export interface Document {
  value: unknown;
  /** What messages call the file, if it is one. */
  name?: string;
  /** Characters that may not be what they look like, ready to print. They explain other mistakes. */
  hints?: string[];
  /** Mistakes that only the text shows, such as a duplicate key, ready to print. */
  textMistakes: string[];
  /** One line for each, in the order of the text. */
  describe(mistakes: Mistake[]): string[];
}

/** One or more mistakes in a document; `mistakes` has those that have a path. */
export class DocumentError extends InputError {
  constructor(
    lines: string[],
    readonly mistakes: Mistake[] = [],
  ) {
    const more = lines.length >= MOST_MISTAKES ? ['There may be more mistakes after these.'] : [];
    super([...lines.slice(0, MOST_MISTAKES), ...more].join('\n'));
  }
}

export function refuseIfMistaken(document: Document, mistakes: Mistake[]): void {
  const lines = [...document.textMistakes, ...document.describe(mistakes.slice(0, MOST_MISTAKES))];
  if (lines.length === 0) return;
  throw new DocumentError([...(document.hints ?? []), ...lines], mistakes.slice(0, MOST_MISTAKES));
}

/** A document for data that was already parsed from JSON, and so has no lines to point at. */
export function parsedDocument(value: unknown): Document {
  return { value, textMistakes: [], describe: (mistakes) => mistakes.map(formatMistake) };
}

/** A document for a caller's object: a copy, as JSON would carry it. */
export function copiedDocument(value: unknown): Document {
  try {
    const json = JSON.stringify(value, (key, item: unknown) => {
      const isLost =
        typeof item === 'number'
          ? !Number.isFinite(item)
          : typeof item === 'function' || item instanceof Map || item instanceof Set;
      if (isLost) throw new Error(`JSON cannot hold the value of "${key}"`);
      return item;
    });
    if (isTooDeep(json))
      throw new Error(`it is nested more than ${DOCUMENT_LIMITS.nesting} levels deep`);
    return parsedDocument(JSON.parse(json));
  } catch (error) {
    throw new InputError(`Expected plain data, but ${messageOf(error)}.`);
  }
}

/** The document under one top-level key of another. */
export function partOf(whole: Document, key: string): Document {
  return {
    value: isRecord(whole.value) ? whole.value[key] : undefined,
    textMistakes: [],
    describe: (mistakes) =>
      whole.describe(mistakes.map((mistake) => ({ ...mistake, path: [key, ...mistake.path] }))),
  };
}
