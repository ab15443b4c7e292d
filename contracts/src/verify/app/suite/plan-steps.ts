// Checks the requests, commands and steps of a suite, by building each once with stand-in values.
import type { Document } from '../../../documents/document.js';
import type { MistakeList } from '../../../documents/mistake-list.js';
import { InputError, messageOf } from '../../../errors/input-error.js';
import type { Capture, Suite, SuiteStep } from '../../../schemas/suite.js';
import { quote } from '../../../text/printable.js';
import type { Path } from '../../../validation/mistakes.js';
import { checkHeader } from '../drivers/send.js';
import { secretsIn } from '../reports/hide-secrets.js';
import { checkCommand } from './commands.js';
import type { CommandPlan, Locate, RequestPlan, Step } from './plan.js';
import { bodyOf, buildRequest, splitLine } from './requests.js';
import { KIT_VARIABLES, type Variables } from './variables.js';

/** The names that earlier steps have captured. */
export type Known = Set<string>;

export const SET_BY_THE_KIT =
  /^(content-length|transfer-encoding|connection|keep-alive|upgrade|expect)$/;
/** A path, since a captured value may be a whole address. It is too short to be hidden as a secret. */
const STAND_IN = '/';

/** Throws unless the mapping has exactly one of the keys, and gives that key. */
export function oneOf<Key extends string>(given: Partial<Record<Key, unknown>>, keys: Key[]): Key {
  const [key, other] = keys.filter((each) => given[each] !== undefined);
  if (key !== undefined && other === undefined) return key;
  const names = keys.map((each) => `"${each}"`);
  const choice = `${keys.length > 2 ? 'one of' : 'either'} ${names.slice(0, -1).join(', ')} or ${names.at(-1)}`;
  throw new InputError(`expected ${choice}.`);
}

export function refuseKeys(given: object, keys: string[], kind: string): void {
  const stray = keys.find((key) => Reflect.get(given, key) !== undefined);
  if (stray) throw new InputError(`"${stray}" does not go with "${kind}".`);
}

/** The names that some steps capture. */
export function namesOf(steps: (string | SuiteStep)[] = []): string[] {
  return steps.flatMap((step) =>
    typeof step === 'string' ? [] : [...Object.keys(step.capture ?? {}), step.as ?? []].flat(),
  );
}

function checkName(name: string): void {
  if (!/^[A-Za-z_]\w*$/.test(name)) {
    throw new InputError(`${quote(name)} is no name for a variable. Use letters, digits and "_".`);
  }
  if (KIT_VARIABLES.includes(name)) throw new InputError(`the kit sets ${name} itself.`);
}

function checkCapture(capture: Capture): void {
  oneOf(capture, ['json', 'header', 'cookie', 'regex']);
  if (capture.json && !capture.json.startsWith('/')) {
    throw new InputError(`expected a JSON pointer such as /data/id, got ${quote(capture.json)}.`);
  }
  try {
    RegExp(capture.regex ?? '');
  } catch (error) {
    throw new InputError(`${messageOf(error)}.`);
  }
}

export class StepPlanner {
  readonly secrets: string[] = [];
  /** The suite's own, which decide how a body is written. */
  sharedHeaders: Record<string, string> = {};

  constructor(
    readonly suite: Suite,
    private readonly document: Document,
    readonly mistakes: MistakeList,
    private readonly base: Variables,
    readonly url: URL | undefined,
  ) {}

  locator(path: Path): Locate {
    return (message) => this.document.describe([{ path, message }]).join('\n');
  }

  variables(known: Known): Variables {
    return this.base.with(new Map([...known].map((name) => [name, STAND_IN])));
  }

  headers(path: Path, given: Suite['headers'] = {}, known: Known): Record<string, string> {
    const headers = Object.entries(given).flatMap(([name, written]) => {
      const value = this.mistakes.attempt([...path, name], () => {
        if (SET_BY_THE_KIT.test(name.toLowerCase()))
          throw new InputError('the kit sets this header itself. Remove it.');
        const text = this.variables(known).expand(String(written));
        checkHeader(name, text);
        if (!text.endsWith(STAND_IN))
          this.secrets.push(...secretsIn({ headers: { [name]: text } }));
        return String(written);
      });
      return value === undefined ? [] : [[name.toLowerCase(), value]];
    });
    return Object.fromEntries(headers);
  }

  request(path: Path, given: string | SuiteStep, known: Known): RequestPlan | undefined {
    const {
      request = '',
      body,
      headers: written,
    } = typeof given === 'string' ? { request: given } : given;
    const variables = this.variables(known);
    const headers = this.headers([...path, 'headers'], written, known);
    const type = { ...this.sharedHeaders, ...headers }['content-type'];
    // A body with a mistake is left out below, so that the mistake is reported once.
    const soundBody = this.mistakes.attempt([...path, 'body'], () => {
      bodyOf(body, type, variables);
      return body;
    });
    return this.mistakes.attempt(typeof given === 'string' ? path : [...path, 'request'], () => {
      const { method = body === undefined ? 'GET' : 'POST', target } = splitLine(request);
      const plan = { method, target, headers, body: soundBody };
      const built = buildRequest(plan, type ? { 'content-type': type } : {}, this.url, variables);
      this.secrets.push(...secretsIn(built));
      return plan;
    });
  }

  command(path: Path, run: CommandPlan, known: Known): CommandPlan {
    this.mistakes.attempt([...path, 'run'], () =>
      checkCommand(run, this.variables(known), this.suite.env ?? {}),
    );
    return run;
  }

  /** Adds what each step captures to `known`. */
  steps(path: Path, given: (string | SuiteStep)[] = [], known: Known): Step[] {
    return given.flatMap((step, index) => {
      const planned = this.mistakes.attempt([...path, index], () =>
        this.#step([...path, index], step, known),
      );
      for (const name of namesOf([step])) known.add(name);
      return planned ?? [];
    });
  }

  #step(path: Path, given: string | SuiteStep, known: Known): Step | undefined {
    const step = typeof given === 'string' ? { request: given } : given;
    const kind = oneOf(step, ['request', 'token', 'run']);
    const capture = Object.entries(step.capture ?? {});
    const about = { locate: this.locator(path), capture, as: step.as };
    refuseKeys(
      step,
      { request: ['as'], token: ['body', 'headers', 'capture'], run: ['body', 'headers'] }[kind],
      kind,
    );
    this.mistakes.attempt([...path, 'as'], () => {
      if (step.as !== undefined) checkName(step.as);
    });
    for (const [name, from] of capture) {
      this.mistakes.attempt([...path, 'capture', name], () => {
        checkName(name);
        checkCapture(from);
        if (kind === 'run') refuseKeys(from, ['header', 'cookie'], kind);
      });
    }
    if (step.run !== undefined) return { ...about, run: this.command(path, step.run, known) };
    if (step.token === undefined) {
      const request = this.request(path, given, known);
      return request && { ...about, request };
    }
    if (!step.as)
      throw new InputError('a "token" needs "as", the name of the variable that takes it.');
    // To read PDP_ISSUER counts as a use of it, and so has the run start an issuer.
    this.variables(known).expandAll([step.token, '${PDP_ISSUER}']);
    return { ...about, token: step.token };
  }
}
