// Turns the routes and probes of a well-formed suite into requests, all of them to the suite's `url`.
import { resolve } from 'node:path';
import { InputError } from '#contracts/errors/input-error.js';
import type { Suite, SuiteRoute } from '#contracts/schemas/suite.js';
import { compileGlob } from '#contracts/text/glob.js';
import { quote } from '#contracts/text/printable.js';
import { isRecord, type Path } from '#contracts/validation/mistakes.js';
import { suggest } from '#contracts/validation/nearest-name.js';
import { checkHeader, prepareRequest } from '#contracts/verify/app/driving/send.js';
import type { AppRequest, ResetProbe, RoutePlan, StateProbe } from '#contracts/verify/app/plan.js';
import { isSecretHeader } from '#contracts/verify/reports/secrets.js';
import type { MistakeList } from '#contracts/documents/mistake-list.js';
import type { Variables } from '#contracts/verify/app/suite/variables.js';

type Headers = Record<string, string>;

export interface Surroundings {
  url: URL;
  /** What the suite's paths are relative to. */
  folder: string;
  /** Whether the kit starts the app. */
  canRestart: boolean;
  variables: Variables;
  mistakes: MistakeList;
}

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'];
const OTHER_METHODS =
  /^(QUERY|SEARCH|REPORT|PURGE|COPY|MOVE|MKCOL|PROPFIND|PROPPATCH|(UN)?LOCK|(UN)?LINK)$/;
const SET_BY_THE_KIT = /^(content-length|transfer-encoding|connection|keep-alive|upgrade|expect)$/;

function splitLine(line: string): { method: string | undefined; target: string } {
  const [, word, target = ''] = /^(?:([A-Za-z-]+)\s+)?(.*)$/s.exec(line.trim()) ?? [];
  const method = word?.toUpperCase();
  if (method && !METHODS.includes(method) && !OTHER_METHODS.test(method)) {
    throw new InputError(`unknown method ${quote(word)}.${suggest(method, METHODS)}`);
  }
  if (!/^(\/|https?:\/\/|\$\{)/.test(target)) {
    throw new InputError(
      `expected a method and a path, such as "GET /items/7", got ${quote(line)}.`,
    );
  }
  return { method, target };
}

function addressOf(target: string, { url, variables }: Surroundings): URL {
  // A value in a query is data, and may hold a "&" or a "+".
  const [path = '', ...query] = target.split('?');
  const text = [
    variables.expand(path),
    ...query.map((part) => variables.expand(part, [], encodeURIComponent)),
  ].join('?');
  const whole = text.startsWith('/') ? url.origin + url.pathname.replace(/\/$/, '') + text : text;
  const address = URL.canParse(whole) ? new URL(whole) : undefined;
  if (address?.origin === url.origin && !address.username) return address;
  throw new InputError(
    `the kit sends requests only to the suite's url, ${url.origin}. Give a path.`,
  );
}

function bodyOf(body: unknown, headers: Headers, variables: Variables): string | undefined {
  if (body === undefined) return undefined;
  const data = variables.expandAll(body);
  if (typeof data === 'string') return data;
  if (!isRecord(data) || !headers['content-type']?.includes('x-www-form-urlencoded'))
    return JSON.stringify(data);
  const fields = Object.entries(data).flatMap(([name, values]) =>
    [values].flat().map((value) => [name, String(value ?? '')]),
  );
  return new URLSearchParams(fields as [string, string][]).toString();
}

class RoutePlanner {
  readonly #headers: Headers;
  readonly #stranger: Headers | undefined;
  readonly #state: StateProbe | undefined;
  readonly #reset: ResetProbe | undefined;
  readonly #harmless: string[];
  readonly #names = new Set<string>();

  constructor(
    suite: Suite,
    private readonly around: Surroundings,
  ) {
    this.#headers = this.#readHeaders(['headers'], suite.headers);
    this.#stranger = suite.stranger && this.#readHeaders(['stranger'], suite.stranger);
    this.#state = this.#readState(['state'], suite.state);
    this.#reset = this.#readReset(['reset'], suite.reset);
    this.#harmless = suite.harmless ?? [];
    around.mistakes.attempt(['harmless'], () => this.#harmless.forEach(compileGlob));
    const differs = Object.entries(this.#stranger ?? {}).some(
      ([name, value]) => this.#headers[name] !== value,
    );
    if (suite.stranger && !differs && around.mistakes.items.length === 0) {
      around.mistakes.add(
        ['stranger'],
        'expected the headers of another user than that of "headers".',
      );
    }
  }

  plan(given: string | SuiteRoute, path: Path): RoutePlan | undefined {
    const { mistakes, variables } = this.around;
    const route = typeof given === 'string' ? { request: given } : given;
    const { anyOf = [], advisory = [], harmless = [] } = route;
    const headers = { ...this.#headers, ...this.#readHeaders([...path, 'headers'], route.headers) };
    const body = mistakes.attempt([...path, 'body'], () => bodyOf(route.body, headers, variables));
    const linePath = typeof given === 'string' ? path : [...path, 'request'];
    const request = mistakes.attempt(linePath, () => this.#request(route.request, headers, body));
    mistakes.attempt(path, () => [...anyOf, ...advisory, ...harmless].forEach(compileGlob));
    const state = this.#readState([...path, 'state'], route.state) ?? this.#state;
    const reset = this.#readReset([...path, 'reset'], route.reset) ?? this.#reset;
    if (!request) return undefined;
    const name = this.#unique(route.name ?? `${request.method} ${splitLine(route.request).target}`);
    const stranger = this.#asStranger(request);
    return {
      name,
      request,
      stranger,
      state,
      reset,
      anyOf,
      advisory,
      harmless: [...this.#harmless, ...harmless],
      isPublic: route.public ?? false,
    };
  }

  #unique(name: string): string {
    let unique = name;
    for (let count = 2; this.#names.has(unique); count += 1) unique = `${name} #${count}`;
    this.#names.add(unique);
    return unique;
  }

  #asStranger(request: AppRequest): AppRequest | undefined {
    if (!this.#stranger) return undefined;
    // A key that both users share, such as a gateway's, stays. The user's own sign-in does not.
    const isSignIn = (name: string): boolean => name === 'cookie' || name === 'authorization';
    const signsIn = Object.entries(this.#stranger).some(([name, value]) =>
      isSecretHeader(name, value),
    );
    const isReplaced = Object.keys(this.#stranger).some((name) => name in request.headers);
    const kept = Object.entries(request.headers).filter(
      ([name]) => isReplaced || !signsIn || !isSignIn(name),
    );
    return { ...request, headers: { ...Object.fromEntries(kept), ...this.#stranger } };
  }

  #request(line: string, headers: Headers, body?: string): AppRequest {
    const { method, target } = splitLine(line);
    return prepareRequest(addressOf(target, this.around), { method, headers, body });
  }

  #readHeaders(path: Path, given: Suite['headers'] = {}): Headers {
    const { mistakes, variables } = this.around;
    const headers = Object.entries(given).map(([name, written]) => {
      const value = mistakes.attempt([...path, name], () => {
        if (SET_BY_THE_KIT.test(name.toLowerCase()))
          throw new InputError('the kit sets this header itself. Remove it.');
        const text = variables.expand(String(written));
        checkHeader(name, text);
        return text;
      });
      return [name.toLowerCase(), value ?? ''];
    });
    return Object.fromEntries(headers);
  }

  #readState(path: Path, given: Suite['state']): StateProbe | undefined {
    const { mistakes, folder, variables } = this.around;
    if (given === undefined) return undefined;
    return mistakes.attempt(path, () => {
      if (typeof given === 'string') return { request: this.#request(given, this.#headers) };
      const { run, file } = given;
      if (run !== undefined && file === undefined) return { run, folder };
      if (file !== undefined && run === undefined)
        return { file: resolve(folder, variables.expand(file)) };
      throw new InputError('expected either "run" or "file".');
    });
  }

  #readReset(path: Path, given: Suite['reset']): ResetProbe | undefined {
    const { mistakes, folder, canRestart } = this.around;
    if (given === undefined) return undefined;
    return mistakes.attempt(path, (): ResetProbe => {
      if (typeof given !== 'string') return { run: given.run, folder };
      if (given !== 'restart') return { request: this.#request(given, this.#headers) };
      if (canRestart) return given;
      throw new InputError(
        'the kit can restart only an app that it started. Put its command after "--".',
      );
    });
  }
}

export function planRoutes(suite: Suite, around: Surroundings): RoutePlan[] {
  const planner = new RoutePlanner(suite, around);
  return suite.routes.flatMap((route, index) => planner.plan(route, ['routes', index]) ?? []);
}
