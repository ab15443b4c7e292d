import type { IamClientConfig } from '../client/config.js';
import { IamClient } from '../client/iam-client.js';
import type { PdpRequest } from '../client/transport.js';
import { failure, type Outcome, toFailure } from '../decision/failure.js';
import { withProvenance } from '../decision/provenance.js';
import { isName } from '../json-shape.js';
import { need } from '../need.js';
import { hasId, subjectOnWire } from '../query/check-body.js';
import type { SendableQuery } from '../query/prepare-query.js';
import type { Id, Resource, Subject } from '../query/query.js';
import { FIRST_ASK, type Rank, RENEWAL, RETRY } from '../query/request-options.js';
import { type Batcher, createBatcher } from './batcher.js';
import { type EvaluationRequest, evaluationRequest } from './evaluation-request.js';
import { readEvaluation, readEvaluations } from './read-evaluation.js';
import { searchAllPages } from './search.js';

export interface AuthzenClientConfig extends IamClientConfig {
  /** The PDP's root, such as `https://pdp.example.com`. */
  baseUrl: string;
  /** Default `access/v1/evaluation`. */
  checkPath?: string | undefined;
  /** Default `access/v1/evaluations`. */
  batchPath?: string | undefined;
  /** Default `access/v1/search/resource`. */
  listResourcesPath?: string | undefined;
  /** Default 50, the most that Cerbos and OpenFGA take. With 1, `batchPath` is never used. */
  maxBatchSize?: number | undefined;
}

/** Hooks retry and renew at random moments. Without a wait, each would be a request of its own. */
const REPEAT_LINGER_MS = 100;

/**
 * Asks a PDP that speaks the OpenID AuthZEN Authorization API 1.0. Checks that are made together go
 * out as batches. Whatever goes wrong, the answer is a denial.
 *
 * @example
 * const client = new AuthzenClient({ baseUrl: 'https://pdp.example.com', token });
 * await client.can({ subject: { id: 'ada' }, permission: 'view', resource: 'record:101' });
 */
export class AuthzenClient extends IamClient {
  declare protected readonly config: AuthzenClientConfig;
  /** A batch waits in line as a whole, so it holds checks of one rank. Direct checks never wait. */
  private readonly batchers: Record<Rank | 'direct', Batcher>;

  constructor(config: AuthzenClientConfig) {
    super(config);
    const { maxBatchSize = 50 } = config;
    need(Number.isInteger(maxBatchSize) && maxBatchSize > 0, 'maxBatchSize', 'a positive integer');
    const batcher = (rank?: Rank, lingerMs?: number): Batcher =>
      createBatcher(
        (requests, signal) => this.sendBatch(requests, { signal, rank, noKey: true }),
        maxBatchSize,
        lingerMs,
      );
    this.batchers = {
      direct: batcher(),
      [FIRST_ASK]: batcher(FIRST_ASK),
      [RENEWAL]: batcher(RENEWAL, REPEAT_LINGER_MS),
      [RETRY]: batcher(RETRY, REPEAT_LINGER_MS),
    };
  }

  /**
   * The resources of one type on which the subject may do `action`; none after any failure.
   *
   * @param type AuthZEN searches one type at a time, so without it the list is empty.
   */
  override async listResources(
    subject: Subject<Id>,
    action: string,
    type?: string,
  ): Promise<Resource[]> {
    if (!hasId(subject)) return [];
    const asked = subjectOnWire(subject);
    if (![asked.type, asked.id, action, type].every(isName)) {
      this.report(failure('invalid-query', 'subject, action and type must be strings'));
      return [];
    }
    const path = this.config.listResourcesPath ?? 'access/v1/search/resource';
    const search = { subject: asked, action: { name: action }, resource: { type } };
    const found = await searchAllPages((page) =>
      this.post(path, { ...search, page }, { noKey: true }),
    );
    if (Array.isArray(found)) return found.filter((resource) => resource.type === type);
    this.report(found);
    return [];
  }

  override invalidate(): void {
    Object.values(this.batchers).forEach((batcher) => batcher.cancel());
    super.invalidate();
  }

  protected override async evaluate({ body, options }: SendableQuery): Promise<Outcome> {
    try {
      return this.batchers[options.rank ?? 'direct'].add(evaluationRequest(body), options.signal);
    } catch (cause) {
      return toFailure('invalid-query', cause);
    }
  }

  private async sendBatch(
    requests: EvaluationRequest[],
    options: Partial<PdpRequest>,
  ): Promise<Outcome[]> {
    const { checkPath = 'access/v1/evaluation', batchPath = 'access/v1/evaluations' } = this.config;
    const alone = requests.length === 1 ? requests[0] : undefined;
    const answer = await (alone
      ? this.post(checkPath, alone, options)
      : this.post(batchPath, { evaluations: requests }, options));
    if (!answer || answer.error) return requests.map(() => answer?.error);
    const { json, askedAt } = answer;
    const outcomes = alone ? [readEvaluation(json)] : readEvaluations(json, requests.length);
    return outcomes.map((each) =>
      each instanceof Error ? each : withProvenance(each, { askedAt }),
    );
  }
}
