import { HookLink, type MountedHooks } from '../client/hook-link.js';
import type { IamClient } from '../client/iam-client.js';
import { SharedRequests } from './shared-requests.js';

interface Watch {
  key: string;
  restart(): void;
  askAgain(): void;
}

/** The mounted hooks of one client, under whichever providers, and what they share. */
export class WatchGroup implements MountedHooks {
  readonly watches = new Set<Watch>();
  readonly requests: SharedRequests;
  /** Undefined for a stand-in. */
  readonly link?: HookLink;

  constructor(client: IamClient) {
    this.requests = new SharedRequests(client);
    if (client.hookLink instanceof HookLink) {
      this.link = client.hookLink;
      this.link.hooks.add(this);
    }
  }

  restartAll(): void {
    this.requests.closeAll();
    this.watches.forEach((watch) => watch.restart());
  }

  /** Has all the watches of one query ask at once, so that they share the request. */
  askAgain(key: string): void {
    this.watches.forEach((watch) => {
      if (watch.key === key) watch.askAgain();
    });
  }
}

const groups = new WeakMap<IamClient, WatchGroup>();

export function groupOf(client: IamClient): WatchGroup {
  const group = groups.get(client) ?? new WatchGroup(client);
  groups.set(client, group);
  return group;
}
