'use client';
// Written out, or the CommonJS build would put it first, where tools look for the line above.
'use strict';

// By name, since Next.js refuses `export *` under 'use client'.
export { decisionFromBody, deny, IamClient, isGranted, TokenVerificationError } from './client.js';
export type {
  CacheOptions,
  CheckError,
  Claims,
  Decision,
  DecisionContext,
  DecisionMatch,
  DecisionQuery,
  DelegationOptions,
  DenialReason,
  IamClientConfig,
  QueryOptions,
  Resource,
  Subject,
  VerifyOptions,
} from './client.js';
export type { PermissionState } from './machine/permission-state.js';
export { Can, type CanProps } from './react/can.js';
export { IamContext, IamProvider, useIam } from './react/iam-provider.js';
export type { IamContextValue, IamProviderProps } from './react/iam-provider.js';
export { useCan, useDecision, type DecisionState } from './react/use-decision.js';
export { useDelegatedPermission, usePermission } from './react/use-permission.js';
export { usePermissions, type PermissionRequest } from './react/use-permissions.js';
