import type { Decision } from '../decision/decision.js';
import type { CheckError } from '../decision/failure.js';
import type { DecisionQuery } from '../query/query.js';
import type { VerifyOptions } from '../tokens/token.js';

export interface CacheOptions {
  /** How long a verdict is kept, from when it was asked for. 0 turns the cache off. */
  ttlMs: number;
  /** Default 1000. The oldest entry goes first. */
  maxEntries?: number | undefined;
}

type Token = string | null | undefined;

export interface IamClientConfig {
  /** The absolute URL of the API, such as `https://iam.example.com/api/iam/v1`. */
  baseUrl: string;
  /** The bearer token, or a function that is asked for it on each attempt, within the timeout. */
  token?: Token | (() => Token | Promise<Token>);
  /** The deadline of each attempt, body included. Default 2000. */
  timeoutMs?: number | undefined;
  /** Further attempts after a network error or a timeout. Default 0. */
  retries?: number | undefined;
  /** Hooks wait while this many requests are open. Default 6, as browsers allow on HTTP/1.1. */
  maxConcurrent?: number | undefined;
  /** Off by default. */
  cache?: CacheOptions | undefined;
  /** Defaults for `verifyToken`. */
  verify?: VerifyOptions | undefined;
  fetch?: typeof fetch | undefined;
  /** Default `decisions/check`. */
  checkPath?: string | undefined;
  /** Default `decisions/list-resources`. */
  listResourcesPath?: string | undefined;
  /** Default `decisions/check-delegated`. */
  checkDelegatedPath?: string | undefined;
  /** Told of each check or list that failed, and of each query that could not be sent. */
  onError?: ((error: CheckError) => void) | undefined;
  /** Told how each valid query ended: by the PDP's word, from the cache, or in a failure. */
  onDecision?: ((decision: Decision, query: DecisionQuery) => void) | undefined;
}
