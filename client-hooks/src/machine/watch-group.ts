import type { HookLink, MountedHook } from '../client/hook-link.js';
import type { IamClient } from '../client/iam-client.js';
import type { Rank } from '../query/request-options.js';
import type { Reply } from './phase.js';
import { isHidden } from './wake.js';

export interface GroupMember extends MountedHook {
  /** Asks in the background now, if it watches the query with this key and would ask later. */
  askAgain(key: string): void;
}

/** A hook that wants an answer. */
export interface Waiter {
  /** Empty from the moment its hook unsubscribes. */
  listeners: ReadonlySet<unknown>;
  receive(reply: Reply): void;
}

/** A check that one or more hooks wait for. */
export interface SharedRequest {
  waiters: Set<Waiter>;
  controller: AbortController;
  rank: Rank;
  /** Sent past the cache and in this very turn, so its answer is new enough for a refresh. */
  suitsRefresh: boolean;
}

/** The mounted hooks of one client, under whichever providers, and what they share. */
export interface WatchGroup extends Partial<HookLink> {
  hooks: Set<GroupMember>;
  /** The newest request in flight for each query. */
  requests: Map<string, SharedRequest>;
  /** The listener for the device waking. Adding it again for each hook changes nothing. */
  onWake(): void;
  /** When a check last failed, by the monotonic clock. */
  failedAt: number;
  /** `onError` has been told that `maxAgeMs` cannot be kept up, which is said only once. */
  hasWarned?: boolean;
}

const groups = new WeakMap<IamClient, WatchGroup>();

export function groupOf(client: IamClient): WatchGroup {
  const group: WatchGroup = groups.get(client) ?? {
    hooks: new Set(),
    // A mocking library's stand-in may answer to any name.
    ...(client.hookLink?.hooks instanceof Set && (client.hookLink as object)),
    requests: new Map(),
    onWake: () => isHidden() || group.hooks.forEach((hook) => hook.retryFailed()),
    failedAt: 0,
  };
  groups.set(client, group);
  return group;
}
