// Turns a request of the suite into one that can be sent. It always goes to the suite's `url`, and
// a captured value is only ever text in the place where it was put.
import { InputError } from '../../../errors/input-error.js';
import { parseJson } from '../../../notation/json.js';
import { quote } from '../../../text/printable.js';
import { isRecord } from '../../../validation/mistakes.js';
import { suggest } from '../../../validation/nearest-name.js';
import { type AppRequest, prepareRequest } from '../drivers/send.js';
import type { RequestPlan } from './plan.js';
import type { Encode, Variables } from './variables.js';

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'];
const OTHER_METHODS =
  /^(QUERY|SEARCH|REPORT|PURGE|COPY|MOVE|MKCOL|PROPFIND|PROPPATCH|(UN)?LOCK|(UN)?LINK)$/;

/** A path, a whole address, or a variable that holds one. */
export const TARGET = /^(\/|https?:\/\/|\$\{)/;

export function splitLine(line: string): { method: string | undefined; target: string } {
  const [, word, target = ''] = /^(?:([A-Za-z-]+)\s+)?(.*)$/s.exec(line.trim()) ?? [];
  const method = word?.toUpperCase();
  if (method && !METHODS.includes(method) && !OTHER_METHODS.test(method)) {
    throw new InputError(`unknown method ${quote(word)}.${suggest(method, METHODS)}`);
  }
  if (!TARGET.test(target)) {
    throw new InputError(
      `expected a method and a path, such as "GET /items/7", got ${quote(line)}.`,
    );
  }
  return { method, target };
}

const asSegment: Encode = (value, isCaptured) => {
  if (!isCaptured) return value;
  if (/^\.\.?$/.test(value))
    throw new InputError(`the captured ${quote(value)} cannot be part of a path.`);
  return encodeURIComponent(value);
};

export function addressOf(target: string, url: URL | undefined, variables: Variables): URL {
  if (!url)
    throw new InputError(
      'a request needs the suite to have a "url", such as http://127.0.0.1:3000.',
    );
  // A variable at the start is an address, such as the Location of a new record.
  const [, first = '', name = '', rest = ''] = /^(\$\{(\w+)\})?(.*)$/s.exec(target) ?? [];
  // A value in a query is data, and may hold a "&" or a "+".
  const [path = '', ...query] = rest.split('?');
  const text = [
    variables.expand(first) + variables.expand(path, asSegment),
    ...query.map((part) => variables.expand(part, encodeURIComponent)),
  ].join('?');
  // The app's own addresses already have its base path.
  const base = variables.captured.has(name) ? '' : url.pathname.replace(/\/$/, '');
  const whole = text.startsWith('/') ? url.origin + base + text : text;
  const address = URL.canParse(whole) ? new URL(whole) : undefined;
  if (address?.origin === url.origin && !address.username) return address;
  throw new InputError(
    `the kit sends requests only to the suite's url, ${url.origin}. Give a path.`,
  );
}

export function bodyOf(
  body: unknown,
  type: string | undefined,
  variables: Variables,
): string | undefined {
  if (body === undefined) return undefined;
  const isForm = type?.includes('x-www-form-urlencoded');
  if (typeof body === 'string') {
    const isJson = type ? type.includes('json') : /^\s*[[{"]/.test(body);
    // A value from the environment may be a piece of JSON, and is left as it is if that fits.
    const breaksJson =
      isJson &&
      parseJson(variables.expand(body, (value, isCaptured) => (isCaptured ? '0' : value))) ===
        undefined;
    return variables.expand(body, (value, isCaptured) => {
      if (!isCaptured && !breaksJson) return value;
      if (isJson) return JSON.stringify(value).slice(1, -1);
      if (type?.includes('xml'))
        return value.replace(/[<>&"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
      return isForm || !type ? encodeURIComponent(value) : value;
    });
  }
  const data = variables.expandAll(body);
  if (!isRecord(data) || !isForm) return JSON.stringify(data);
  const fields = Object.entries(data).flatMap(([name, values]) =>
    [values].flat().map((value): [string, string] => [name, String(value ?? '')]),
  );
  return new URLSearchParams(fields).toString();
}

/** `headers` are all that it is to have, with their variables filled in. */
export function buildRequest(
  { method, target, body }: RequestPlan,
  headers: Record<string, string>,
  url: URL | undefined,
  variables: Variables,
): AppRequest {
  const address = addressOf(target, url, variables);
  return prepareRequest(address, {
    method,
    headers,
    body: bodyOf(body, headers['content-type'], variables),
  });
}
