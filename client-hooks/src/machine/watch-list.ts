import type { IamClient } from '../client/iam-client.js';
import type { PreparedQuery } from '../query/prepare-query.js';
import { type PermissionState, stateOf } from './permission-state.js';
import { PermissionWatch } from './permission-watch.js';

export interface ListStore {
  subscribe(listener: () => void): () => void;
  /** The same array until one of its states changes. */
  read(): readonly PermissionState[];
}

/** One hook's view of a list that may change. A query that stays in the list keeps its state. */
export class WatchList {
  private subscribed = new Map<string, PermissionWatch>();

  constructor(
    private readonly client: IamClient,
    private readonly maxAgeMs?: number,
  ) {}

  /** Changes nothing until it is subscribed to, since React may throw a render away. */
  select(queries: PreparedQuery[]): ListStore {
    const byKey = new Map<string, PermissionWatch>();
    const watches = queries.map((query) => {
      const watch =
        byKey.get(query.key) ??
        this.subscribed.get(query.key) ??
        new PermissionWatch(this.client, query, this.maxAgeMs);
      byKey.set(query.key, watch);
      return watch;
    });
    let states: readonly PermissionState[] = [];

    return {
      subscribe: (listener) => {
        this.subscribed = byKey;
        const stops = Array.from(byKey.values(), (watch) => watch.subscribe(listener));
        return () => stops.forEach((stop) => stop());
      },
      read() {
        const next = watches.map((watch) => stateOf(watch.read()));
        if (next.some((state, index) => state !== states[index])) states = Object.freeze(next);
        return states;
      },
    };
  }
}
