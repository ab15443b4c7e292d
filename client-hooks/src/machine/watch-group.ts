import type { HookLink, MountedHook } from '../client/hook-link.js';
import type { IamClient } from '../client/iam-client.js';
import type { SharedRequest } from './shared-requests.js';
import { isHidden } from './wake.js';

export interface GroupMember extends MountedHook {
  /** Asks in the background now, if it watches the query with this key and would ask later. */
  askAgain(key: string): void;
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
