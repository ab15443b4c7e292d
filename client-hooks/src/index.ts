export { IamClient } from './client/iam-client.js';
export type { CacheOptions, IamClientConfig } from './client/config.js';
export { deny, isGranted } from './decision/decision.js';
export type { Decision, DecisionMatch, DenialReason } from './decision/decision.js';
export { decisionFromBody } from './decision/decision-from-body.js';
export type { CheckError } from './decision/failure.js';
export type { PermissionState } from './machine/permission-state.js';
export type {
  DecisionContext,
  DecisionQuery,
  DelegationOptions,
  QueryOptions,
  Resource,
  Subject,
} from './query/query.js';
export { Can, type CanProps } from './react/can.js';
export { IamContext, IamProvider, useIam } from './react/iam-provider.js';
export type { IamContextValue, IamProviderProps } from './react/iam-provider.js';
export { useCan, useDecision, type DecisionState } from './react/use-decision.js';
export { useDelegatedPermission, usePermission } from './react/use-permission.js';
export { usePermissions, type PermissionRequest } from './react/use-permissions.js';
export { TokenVerificationError, type Claims, type VerifyOptions } from './tokens/token.js';
