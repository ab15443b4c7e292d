// `@pdpkit/react/client`: all that works without React, for servers and server components.
export { IamClient } from './client/iam-client.js';
export type { CacheOptions, IamClientConfig } from './client/config.js';
export { deny, isGranted } from './decision/decision.js';
export type { Decision, DecisionMatch, DenialReason } from './decision/decision.js';
export { decisionFromBody } from './decision/decision-from-body.js';
export type { CheckError } from './decision/failure.js';
export type {
  DecisionContext,
  DecisionQuery,
  DelegationOptions,
  QueryOptions,
  Resource,
  Subject,
} from './query/query.js';
export { TokenVerificationError, type Claims, type VerifyOptions } from './tokens/token.js';
