import { type Decision, isGranted } from '../decision/decision.js';
import { decisionFromBody, unwrap } from '../decision/decision-from-body.js';
import { type CheckError, denialFor, failure, messageOf } from '../decision/failure.js';
import { provenance } from '../decision/provenance.js';
import { isName, isRecord, isString, itemsOf } from '../json-shape.js';
import { need } from '../need.js';
import { subjectOnWire } from '../query/check-body.js';
import { prepareQuery, type SendableQuery } from '../query/prepare-query.js';
import type {
  DecisionQuery,
  DelegationOptions,
  QueryInput,
  Resource,
  Subject,
} from '../query/query.js';
import { startStopwatch } from '../stopwatch.js';
import { type Claims, TokenVerificationError, type VerifyOptions } from '../tokens/token.js';
import type { TokenVerifier } from '../tokens/token-verifier.js';
import type { IamClientConfig } from './config.js';
import { createDecisionCache, type DecisionCache } from './decision-cache.js';
import { HookLink } from './hook-link.js';
import type { Answer } from './read-answer.js';
import { createTransport, type Transport } from './transport.js';
import { originOf } from './urls.js';

/** A logger that throws or rejects must not change a decision. */
function log(write: () => unknown): void {
  new Promise((resolve) => resolve(write())).catch(() => undefined);
}

function isResource(value: unknown): value is Resource {
  return isRecord(value) && isString(value.type) && isString(value.id);
}

/**
 * Asks a Laravel IAM policy decision point. Whatever goes wrong, the answer is a denial.
 *
 * @example
 * const client = new IamClient({ baseUrl: 'https://iam.example.com/api/iam/v1', token });
 * await client.can({ subject: { id: 'ada' }, permission: 'shop:item.view' });
 */
export class IamClient {
  /** For this package's hooks. It is not meant for apps, and may change. */
  readonly hookLink = new HookLink((error) => this.report(error));
  private readonly config: IamClientConfig;
  private readonly origin: string;
  private readonly send: Transport;
  private readonly inFlight = new Set<AbortController>();
  private cache?: DecisionCache;
  private verifier?: TokenVerifier;
  private turn = 0;

  constructor(config: IamClientConfig) {
    const origin = originOf(config?.baseUrl);
    need(origin, 'IamClient: baseUrl is required, and', 'an absolute URL');
    this.config = { ...config, baseUrl: config.baseUrl.replace(/\/+$/, '') };
    this.origin = origin;
    this.send = createTransport(config);
    this.cache = createDecisionCache(config.cache);
  }

  /** Never rejects: a failure is a denial whose explanation names it. */
  check(query: DecisionQuery): Promise<Decision> {
    return this.decide(() => query);
  }

  /** True only for a grant: allowed, with no step-up pending. */
  async can(query: DecisionQuery): Promise<boolean> {
    return isGranted(await this.check(query));
  }

  /**
   * Allows only what the subject and every actor may all do. Never cached.
   *
   * @param actors Such as `['agent:planner']`, the current actor first.
   */
  checkDelegated(
    subject: Subject,
    actors: readonly string[],
    permission: string,
    options?: DelegationOptions,
  ): Promise<Decision> {
    return this.decide(() => ({ ...options, subject, permission, actors: actors ?? [] }));
  }

  /** True only when `checkDelegated` gives a grant. */
  async canDelegated(
    subject: Subject,
    actors: readonly string[],
    permission: string,
    options?: DelegationOptions,
  ): Promise<boolean> {
    return isGranted(await this.checkDelegated(subject, actors, permission, options));
  }

  /** The resources on which the subject has `relation`; none after any failure. */
  async listResources(subject: Subject, relation: string): Promise<Resource[]> {
    if (!subject?.id) return [];
    const asked = subjectOnWire(subject);
    if (![asked.type, asked.id, relation].every(isName)) {
      this.report(failure('invalid-query', 'subject and relation must be strings'));
      return [];
    }
    const path = this.config.listResourcesPath ?? 'decisions/list-resources';
    const answer = await this.post(path, { subject: asked, relation });
    const { resources } = unwrap(answer?.json);
    if (answer && !Array.isArray(resources)) {
      this.report(answer.error ?? failure('malformed', 'invalid body'));
    }
    return itemsOf(resources, isResource);
  }

  /**
   * Verifies an ES256 token against the PDP's keys, and throws `TokenVerificationError` otherwise.
   *
   * @example
   * const { sub } = await client.verifyToken(jwt, { audience: 'shop' });
   */
  async verifyToken(jwt: string, options?: VerifyOptions): Promise<Claims> {
    try {
      const { createTokenVerifier } = await import('../tokens/token-verifier.js');
      this.verifier ??= createTokenVerifier(this.send, this.origin, this.config.verify);
      return await this.verifier(jwt, options);
    } catch (cause) {
      throw new TokenVerificationError(messageOf(cause), { cause });
    }
  }

  /** Drops the cache, denies the checks in flight, and has every mounted hook ask again. */
  invalidate(): void {
    this.cache = createDecisionCache(this.config.cache);
    this.inFlight.forEach((controller) => controller.abort());
    this.hookLink.hooks.forEach((hooks) => hooks.restartAll());
  }

  private async decide(read: () => QueryInput): Promise<Decision> {
    const prepared = prepareQuery(read);
    if (prepared.error) {
      this.report(prepared.error);
      return denialFor(prepared.error.reason);
    }
    const cached = prepared.options.fresh ? undefined : this.cache?.get(prepared.key);
    const decision = cached ?? (await this.ask(prepared));
    if (decision) log(() => this.config.onDecision?.(decision, prepared.query));
    return decision ?? denialFor('network');
  }

  /** Resolves to undefined if the request was called off. */
  private async ask(prepared: SendableQuery): Promise<Decision | undefined> {
    // The cache as of now, so that an answer from before `invalidate` cannot enter the next one.
    const { cache, config } = this;
    const turn = ++this.turn;
    const path = prepared.body.actors
      ? (config.checkDelegatedPath ?? 'decisions/check-delegated')
      : (config.checkPath ?? 'decisions/check');
    const answer = await this.post(path, prepared.body, prepared.options.signal);
    if (!answer) return;
    const decision = answer.error ? denialFor(answer.error.reason) : decisionFromBody(answer.json);
    if (provenance.has(decision)) {
      this.report(answer.error ?? failure('malformed', 'invalid body'));
    } else {
      const age = startStopwatch();
      provenance.set(decision, { age });
      cache?.set(prepared, { decision, age, turn });
    }
    return decision;
  }

  /** Resolves to undefined if the request was called off. */
  private async post(
    path: string,
    body: object,
    signal?: AbortSignal,
  ): Promise<Answer | undefined> {
    const url = `${this.config.baseUrl}/${path.replace(/^\/+|\/+$/g, '')}`;
    const controller = new AbortController();
    if (signal?.aborted) return;
    signal?.addEventListener('abort', () => controller.abort());
    this.inFlight.add(controller);
    const answer = await this.send(url, JSON.stringify(body), controller.signal);
    this.inFlight.delete(controller);
    return controller.signal.aborted ? undefined : answer;
  }

  private report(error: CheckError): void {
    // Being signed out is not an error.
    if (error.reason !== 'no-subject') log(() => this.config.onError?.(error));
  }
}
