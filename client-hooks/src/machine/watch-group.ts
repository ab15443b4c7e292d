import type { HookLink, MountedHooks } from '../client/hook-link.js';
import type { IamClient } from '../client/iam-client.js';
import { type JoinRequest, shareRequests } from './shared-requests.js';
import { isHidden } from './wake.js';

export interface GroupMember extends MountedHooks {
  /** Asks in the background now, if it watches the query with this key and would ask later. */
  askAgain(key: string): void;
}

/** The mounted hooks of one client, under whichever providers, and what they share. */
export interface WatchGroup {
  members: Set<GroupMember>;
  join: JoinRequest;
  /** The listener for the device waking. Adding it again for each member changes nothing. */
  onWake(): void;
  /** Undefined for a stand-in. */
  link?: HookLink;
  /** `onError` has been told that `maxAgeMs` cannot fit the rate limit, which is said only once. */
  hasWarned?: boolean;
}

function createGroup(client: IamClient): WatchGroup {
  const members = new Set<GroupMember>();
  const group: WatchGroup & MountedHooks = {
    members,
    join: shareRequests(client),
    retryFailed: () => members.forEach((member) => member.retryFailed()),
    onWake: () => isHidden() || group.retryFailed(),
    restart() {
      // No hook may join a request from before the restart.
      group.join = shareRequests(client);
      members.forEach((member) => member.restart());
    },
  };
  // A mocking library's stand-in may answer to any name.
  if (client.hookLink?.hooks instanceof Set) group.link = client.hookLink;
  group.link?.hooks.add(group);
  return group;
}

const groups = new WeakMap<IamClient, WatchGroup>();

export function groupOf(client: IamClient): WatchGroup {
  const group = groups.get(client) ?? createGroup(client);
  groups.set(client, group);
  return group;
}
