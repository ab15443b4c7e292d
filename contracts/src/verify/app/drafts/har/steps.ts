// Writes recorded requests, each with the earlier steps that capture the values which it uses.
import { groupBy } from '../../../../group-by.js';
import { namesAnId, namesASecret } from '../../../../secrets/names.js';
import { isRecord } from '../../../../validation/mistakes.js';
import { SET_BY_THE_KIT } from '../../suite/plan-steps.js';
import { type Credentials, unusedName, variableName } from '../credentials.js';
import { canSendHeader, type DraftRoute, type DraftStep, FORM } from '../draft.js';
import { type Recall, RequestWriter } from '../request-writer.js';
import type { Exchange } from './exchange.js';
import { collectionOf, type Giver, Givers } from './givers.js';
import type { SignIns } from './sign-in.js';

/** The steps of `login`, or of one route's `before`. */
type Steps = Map<Exchange, DraftStep>;

/** What a browser adds by itself, and what would make a repeated request a 304 or a replay. */
const BROWSER_HEADER =
  /^(:|sec-|if-|proxy-|x-forwarded-|x-b3-|accept-|(host|cookie|user-agent|referer|cache-control|pragma|priority|dnt|te|range|upgrade-insecure-requests|traceparent|tracestate|baggage|sentry-trace|x-request-id|idempotency-key)$)/;
const BOUNDARY = 'pdpkit-boundary';
/** Each is sent again before every attempt. */
const MOST_STEPS = 20;

function inOrder(steps: Steps): DraftStep[] {
  return [...steps].sort(([a], [b]) => a.index - b.index).map(([, step]) => step);
}

export class StepWriter {
  /** The names of the headers that a suite cannot have. */
  readonly oddHeaders = new Set<string>();
  readonly #login: Steps = new Map();
  readonly #signIn: Exchange[];
  readonly #givers: Givers;
  /** The variable for each capture of each exchange. */
  readonly #variables = new Map<string, string>();

  constructor(
    exchanges: Exchange[],
    private readonly credentials: Credentials,
    private readonly signIns: SignIns,
  ) {
    this.#givers = new Givers(exchanges, credentials);
    this.#signIn = signIns.stepsIn(exchanges);
    for (const exchange of this.#signIn) this.#add(exchange, this.#login);
  }

  /** Routes can add to it, so read it last. */
  get login(): DraftStep[] {
    return inOrder(this.#login);
  }

  isInLogin(exchange: Exchange): boolean {
    return this.#login.has(exchange);
  }

  isSignedIn({ index }: Exchange): boolean {
    return this.#signIn.every((step) => step.index < index);
  }

  route(exchange: Exchange, leftOut: string | undefined): DraftRoute {
    const { body } = exchange;
    const before: Steps = new Map();
    const isComment = leftOut !== undefined || body?.kind === 'unusable';
    const step = this.#write(exchange, isComment ? undefined : before);
    const operation = body?.kind === 'json' && isRecord(body.data) && body.data.operationName;
    const name =
      typeof operation === 'string' && new RequestWriter(this.credentials).text(operation);
    return {
      ...step,
      name: (name && /^\w+$/.test(name) && name) || undefined,
      before: inOrder(before),
      leftOut: leftOut ?? step.leftOut,
    };
  }

  #add(exchange: Exchange, steps: Steps): DraftStep {
    const known = steps.get(exchange);
    if (known) return known;
    // It is counted before it is written, since writing it may add more.
    const step: DraftStep = { request: '', headers: {} };
    steps.set(exchange, step);
    return Object.assign(step, this.#write(exchange, steps));
  }

  #capture(giver: Giver | undefined, name: string, asking: Steps): string | undefined {
    if (!giver) return undefined;
    const { exchange, capture, cause } = giver;
    const needed = cause ? [cause, exchange] : [exchange];
    const isOfSession =
      this.#login.has(exchange) ||
      !this.isSignedIn(exchange) ||
      this.signIns.isAboutSession(exchange);
    const steps = isOfSession ? this.#login : asking;
    const cannotRun = (each: Exchange): boolean =>
      each.body?.kind === 'unusable' || this.signIns.changesOwnPassword(each);
    if (needed.some(cannotRun) || (steps.size >= MOST_STEPS && !steps.has(exchange)))
      return undefined;
    if (cause) this.#add(cause, steps);
    const step = this.#add(exchange, steps);
    const key = JSON.stringify([exchange.index, capture]);
    const variable = this.#variables.get(key) ?? unusedName(name, this.#variables.values());
    this.#variables.set(key, variable);
    step.capture = { ...step.capture, [variable]: capture };
    return `\${${variable}}`;
  }

  #recall(exchange: Exchange, steps: Steps): Recall {
    return {
      token: (value, name) =>
        this.#capture(
          this.#givers.ofToken(value, exchange),
          /[cx]srf|authenticity/i.test(name) ? 'CSRF' : 'TOKEN',
          steps,
        ),
      id: (value, owner) => {
        const giver = this.#givers.ofId(value, owner, exchange);
        return this.#capture(giver, this.#nameFor(owner, 'ID'), steps);
      },
    };
  }

  /** Such as `NEW_NOTES_ID`. The prefix keeps it clear of the environment's variables. */
  #nameFor(owner: string, kind: string): string {
    const label = /^[A-Za-z_-]{1,19}$/.test(owner) ? variableName(owner) : '';
    return ['NEW', label, namesAnId(label) ? '' : kind].filter(Boolean).join('_');
  }

  /** Without `steps`, nothing is captured. */
  #write(exchange: Exchange, steps: Steps | undefined): DraftStep {
    const { method, url, body, type } = exchange;
    const writer = new RequestWriter(this.credentials, steps && this.#recall(exchange, steps));
    const giver = steps && this.#givers.ofAddress(exchange);
    const address =
      giver && this.#capture(giver, this.#nameFor(collectionOf(giver.exchange), 'URL'), steps);
    const path = url.pathname
      .slice(address ? giver.path.length : 0)
      .replace(/;jsessionid=[^/]*/i, '');
    const target = (address ?? '') + writer.path(path);
    const query = writer.query([...url.searchParams]);
    const headers = this.#headersOf(exchange, writer);
    const step = { request: `${method} ${target}${query && `?${query}`}`, headers };
    const typed = (contentType: string): DraftStep['headers'] => ({
      ...headers,
      'content-type': contentType,
    });
    switch (body?.kind) {
      case undefined:
        return step;
      case 'unusable':
        return { ...step, leftOut: body.why };
      case 'form':
        return { ...step, headers: typed(FORM), body: writer.form(body.fields) };
      case 'multipart': {
        const written = writer.multipart(body.fields, BOUNDARY);
        return {
          ...step,
          headers: typed(`multipart/form-data; boundary=${BOUNDARY}`),
          body: written,
        };
      }
      case 'json': {
        const written = writer.json(body.data);
        const [, own = 'application/json'] =
          /^([\w.+-]+\/[\w.+-]+)/.exec(type.replace(FORM, '')) ?? [];
        const isUsual = own === 'application/json' && typeof written !== 'string';
        return { ...step, headers: isUsual ? headers : typed(own), body: written };
      }
    }
  }

  #headersOf({ headers, cookies }: Exchange, writer: RequestWriter): DraftStep['headers'] {
    const sent = headers.filter(
      ([name, value]) =>
        !BROWSER_HEADER.test(name) &&
        !SET_BY_THE_KIT.test(name) &&
        name !== 'content-type' &&
        (name !== 'accept' || value !== '*/*'),
    );
    const written = [...groupBy(sent, ([name]) => name)].flatMap(([name, same]) => {
      const value = same.map(([, each]) => each).join(', ');
      // A browser's long list of types for a page comes to this.
      if (name === 'accept' && value.startsWith('text/html,')) return [[name, 'text/html']];
      if (canSendHeader(name, value)) return [[name, writer.header(name, value)]];
      this.oddHeaders.add(name);
      return [];
    });
    // A session's cookies change as it goes, and one variable has to do for them all.
    const isGivenBySignIn = this.#signIn.some(({ answer }) => answer.cookies.length > 0);
    const isNeeded =
      this.#signIn.length === 0 ? cookies.length > 0 : cookies.some(([name]) => namesASecret(name));
    if (isNeeded && !isGivenBySignIn) written.push(['cookie', this.credentials.variable('cookie')]);
    return Object.fromEntries(written);
  }
}
