import { type Decision, isGranted } from '../decision/decision.js';
import { unwrap, verdictOf } from '../decision/decision-from-body.js';
import {
  type CheckError,
  denialFor,
  failure,
  invalidBody,
  messageOf,
  type Outcome,
  toFailure,
} from '../decision/failure.js';
import { provenanceOf, withProvenance } from '../decision/provenance.js';
import { isName, isResource, itemsOf } from '../json-shape.js';
import { need } from '../need.js';
import { hasId, subjectOnWire } from '../query/check-body.js';
import { plainCopy, plainEntity } from '../query/getters.js';
import { prepareQuery, type SendableQuery } from '../query/prepare-query.js';
import type {
  DecisionQuery,
  DelegationOptions,
  Id,
  QueryInput,
  Resource,
  Subject,
} from '../query/query.js';
import { attachOptions, optionsOf } from '../query/request-options.js';
import { now } from '../stopwatch.js';
import { type Claims, TokenVerificationError, type VerifyOptions } from '../tokens/token.js';
import type { IamClientConfig } from './config.js';
import { createDecisionCache, type DecisionCache } from './decision-cache.js';
import type { HookLink } from './hook-link.js';
import type { Answer } from './read-answer.js';
import { createTransport, type PdpRequest, type Transport } from './transport.js';
import { originOf, trimSlashes } from './urls.js';

/** A logger that throws or rejects must not change a decision. */
async function log(write: () => unknown): Promise<void> {
  try {
    await write();
  } catch {
    // There is nowhere left to report it.
  }
}

/**
 * Asks a Laravel IAM policy decision point. Whatever goes wrong, the answer is a denial.
 * A subclass may override `check`. The protected members are this package's own, and may change.
 *
 * @example
 * const client = new IamClient({ baseUrl: 'https://iam.example.com/api/iam/v1', token });
 * await client.can({ subject: { id: 'ada' }, permission: 'shop:item.view' });
 */
export class IamClient {
  /** @internal For this package's hooks. It is not meant for apps, and may change. */
  readonly hookLink: HookLink = {
    hooks: new Set(),
    report: (error) => this.report(error),
    signIn: (subject) => this.send.signIn(subject),
  };
  protected readonly config: IamClientConfig;
  private readonly send: Transport;
  private readonly inFlight = new Set<() => void>();
  private cache?: DecisionCache;

  constructor(config: IamClientConfig) {
    need(originOf(config?.baseUrl), 'IamClient: baseUrl is required, and', 'an absolute URL');
    this.config = { ...config };
    this.send = createTransport(config, this.inFlight);
    this.cache = createDecisionCache(config.cache);
  }

  /** Never rejects: a failure is a denial whose explanation names it. */
  check(query: DecisionQuery<Id>): Promise<Decision> {
    return this.decide(query);
  }

  /** True only for a grant: allowed, with no step-up pending. */
  async can(query: DecisionQuery<Id>): Promise<boolean> {
    return isGranted(await this.check(query));
  }

  /**
   * Allows only what the subject and every actor may all do. Never cached. It goes through
   * `check`, so what a subclass adds to every query applies here too.
   *
   * @param actors Such as `['agent:planner']`, the current actor first.
   */
  async checkDelegated(
    subject: Subject<Id>,
    actors: readonly string[],
    permission: string,
    options?: DelegationOptions<Id>,
  ): Promise<Decision> {
    try {
      const given = optionsOf(subject);
      const query = {
        ...plainCopy(options),
        subject: attachOptions(plainEntity(subject), { ...given, delegating: true }),
        permission,
        actors: actors ?? [],
      };
      // A subclass's `check` may itself call `checkDelegated`.
      const decision = await (given.delegating ? this.decide(query) : this.check(query));
      // If a subclass lost the actors on the way, its grant is for the subject alone.
      const asked = provenanceOf(decision)?.actors;
      const isForAll =
        !decision.allowed || (asked && actors.every((actor) => asked.includes(actor)));
      need(isForAll, 'actors', 'passed on by check()');
      return decision;
    } catch (cause) {
      return this.refuse(toFailure('invalid-query', cause));
    }
  }

  /** True only when `checkDelegated` gives a grant. */
  async canDelegated(
    subject: Subject<Id>,
    actors: readonly string[],
    permission: string,
    options?: DelegationOptions<Id>,
  ): Promise<boolean> {
    return isGranted(await this.checkDelegated(subject, actors, permission, options));
  }

  /** The resources on which the subject has `relation`; none after any failure. */
  async listResources(subject: Subject<Id>, relation: string): Promise<Resource[]> {
    if (!hasId(subject)) return [];
    const asked = subjectOnWire(subject);
    if (![asked.type, asked.id, relation].every(isName)) {
      this.report(failure('invalid-query', 'subject and relation must be strings'));
      return [];
    }
    const path = this.config.listResourcesPath ?? 'decisions/list-resources';
    const answer = await this.post(path, { subject: asked, relation });
    const { resources } = unwrap(answer?.json);
    if (answer && !Array.isArray(resources)) {
      this.report(answer.error ?? invalidBody());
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
      const { verifyToken } = await import('../tokens/token-verifier.js');
      const { baseUrl, verify } = this.config;
      return await verifyToken(jwt, options, verify, this.send, originOf(baseUrl) as string);
    } catch (cause) {
      throw new TokenVerificationError(messageOf(cause), { cause });
    }
  }

  /** Drops the cache, denies the checks in flight, and has every mounted hook ask again. */
  invalidate(): void {
    this.cache = createDecisionCache(this.config.cache);
    this.inFlight.forEach((cancel) => cancel());
    // All leave first, so that none can join a request from before.
    this.hookLink.hooks.forEach((hook) => hook.stopAsking());
    this.hookLink.hooks.forEach((hook) => hook.restart());
  }

  /**
   * Has the hooks whose check failed ask again now. In a browser they do so by themselves when it
   * comes online or to the foreground.
   *
   * @example
   * AppState.addEventListener('change', (state) => state === 'active' && client.retryFailed());
   */
  retryFailed(): void {
    this.hookLink.hooks.forEach((hook) => hook.retryFailed());
  }

  /** Puts one query to the PDP, in its wire format. */
  protected async evaluate({ body, options }: SendableQuery): Promise<Outcome> {
    const path = body.actors
      ? (this.config.checkDelegatedPath ?? 'decisions/check-delegated')
      : (this.config.checkPath ?? 'decisions/check');
    const answer = await this.post(path, body, options);
    if (!answer || answer.error) return answer?.error;
    const verdict = verdictOf(answer.json);
    return verdict
      ? withProvenance(verdict, { askedAt: answer.askedAt, actors: body.actors })
      : invalidBody();
  }

  protected post(
    path: string,
    body: object,
    options?: Partial<PdpRequest>,
  ): Promise<Answer | undefined> {
    const url = [this.config.baseUrl, path].map(trimSlashes).join('/');
    return this.send({ ...options, url, body: JSON.stringify(body) });
  }

  private async decide(input: QueryInput): Promise<Decision> {
    const prepared = prepareQuery(() => input);
    if (prepared.error) return this.refuse(prepared.error);
    const { key, query, options } = prepared;
    let decision = options.fresh ? undefined : this.cache?.get(key);
    if (!decision) {
      const store = this.cache?.expect(prepared);
      const { order } = now();
      const outcome = await this.evaluate(prepared);
      if (!outcome) return denialFor({ reason: 'network' });
      if (outcome instanceof Error) {
        decision = this.refuse(outcome);
      } else {
        decision = outcome;
        store?.(decision);
        // A direct check's refusal ends the hooks' grants too. Not a hook's own, which joinRequest
        // passes on, nor one that a subclass's `check` may still change.
        if (!isGranted(outcome) && !options.rank && this.check === IamClient.prototype.check) {
          this.hookLink.hooks.forEach((hook) => hook.hearRefusal(key, outcome, order));
        }
      }
    }
    void log(() => this.config.onDecision?.(decision, query));
    return decision;
  }

  private refuse(error: CheckError): Decision {
    this.report(error);
    return denialFor(error);
  }

  protected report(error: CheckError): void {
    // Being signed out is not an error.
    if (error.reason !== 'no-subject') void log(() => this.config.onError?.(error));
  }
}
