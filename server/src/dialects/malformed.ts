// Reading a request that may be malformed anywhere. A reader throws at the first mistake.
import { quote } from '#contracts/text/printable.js';
import { isRecord } from '#contracts/validation/mistakes.js';
import type { Answer } from '../wire/answer.js';
import type { Reading } from './dialect.js';
import type { PdpRequest } from './request.js';

export type Values = Record<string, unknown>;

export class Malformed extends Error {}

export function describeMistake(field: string, expected: string, value: unknown): string {
  if (value === undefined) return `${field} is missing. It must be ${expected}.`;
  return `${field} must be ${expected}, and is ${quote(value)}.`;
}

export function refuseField(field: string, expected: string, value: unknown): never {
  throw new Malformed(describeMistake(field, expected, value));
}

export function objectAt(field: string, value: unknown): Values {
  return isRecord(value) ? value : refuseField(field, 'an object', value);
}

export function listAt(field: string, value: unknown): unknown[] {
  return Array.isArray(value) ? value : refuseField(field, 'a list', value);
}

/** Why a body that is not empty gave no JSON. */
export function describeUnreadBody(request: PdpRequest): string {
  const encoding = request.header('content-encoding');
  if (!encoding || encoding.toLowerCase() === 'identity') {
    return 'The body is not valid JSON in UTF-8.';
  }
  return `The body has the Content-Encoding ${quote(encoding)}, and cannot be read. Send JSON uncompressed.`;
}

/** The body's value, whatever its Content-Type says. An empty body has none. */
export function jsonOf(request: PdpRequest): unknown {
  if (request.isJson || request.text.trim() === '') return request.json;
  throw new Malformed(describeUnreadBody(request));
}

/** The body's object. An empty body is read as an empty object. */
export function bodyOf(request: PdpRequest): Values {
  const value = jsonOf(request);
  return value === undefined ? {} : objectAt('The body', value);
}

/** For a part that can fail by itself, such as one item of a batch. */
export function orMalformed<T>(read: () => T): T | Malformed {
  try {
    return read();
  } catch (thrown) {
    if (thrown instanceof Malformed) return thrown;
    throw thrown;
  }
}

/** Makes a route's `read` from one that throws `Malformed`, which becomes the dialect's 400. */
export function refusingMalformed<Rest extends unknown[]>(
  error: (status: number, message: string) => Answer,
  read: (request: PdpRequest, ...rest: Rest) => Reading,
): (request: PdpRequest, ...rest: Rest) => Reading {
  return (request, ...rest) => {
    try {
      return read(request, ...rest);
    } catch (thrown) {
      if (!(thrown instanceof Malformed)) throw thrown;
      return {
        queries: [],
        answer: () => error(400, thrown.message),
        readBack({ status }) {
          const message = `The upstream took a request that the emulator cannot read, so no verdict fault can reach it. ${thrown.message}`;
          if (status < 300) request.warnings.push({ kind: 'unread-request', message });
          return {};
        },
      };
    }
  };
}
