import type { DriverQuery } from '../cases/driver-query.js';
import type { ClientConfig } from '../client/driver.js';

export interface HookState {
  allowed: boolean;
  loading: boolean;
  /** Needed only in the Laravel IAM dialect. */
  requiresStepUp?: boolean;
}

/** Pass all of it on to the client. */
export interface HooksClientConfig extends ClientConfig {
  /** Given only in the case that needs a warm cache. */
  cache?: { ttlMs: number };
  onError?(error: unknown): void;
}

export type Extra = Omit<DriverQuery, 'subject' | 'permission' | 'resource'>;

/** The hooks under test. */
export interface HooksImplementation<Client extends object = object> {
  IamProvider(props: { client: Client; subject?: DriverQuery['subject'] }): unknown;
  usePermission(permission: string, resource?: DriverQuery['resource'], extra?: Extra): HookState;
  /** Without it, its cases are skipped. */
  useCan?(query: DriverQuery): HookState;
  createClient(config: HooksClientConfig): Client;
}

/** The hooks as a case calls them. One that calls `useCan` runs only if there is one. */
export type Hooks = Required<HooksImplementation>;

/** What hooks may lack and still keep the contract. */
export type Feature =
  | 'useCan'
  // The hooks work with any object that has `check` or `can`, in place of their own client.
  | 'standIn'
  | 'stepUp'
  | 'timeout'
  | 'organization'
  | 'application'
  | 'level'
  | 'subjectType'
  | 'context'
  | 'conditions';
