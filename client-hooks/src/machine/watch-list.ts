import type { PreparedQuery } from '../query/prepare-query.js';
import { type PermissionState, stateOf } from './permission-state.js';
import { createWatch, type PermissionWatch } from './permission-watch.js';
import { dependenciesOf, type WatchSettings } from './settings.js';

/** One hook's view of a list of queries. */
export interface WatchList {
  settings: WatchSettings;
  watches: PermissionWatch[];
  byKey: Map<string, PermissionWatch>;
  subscribe(listener: () => void): () => void;
  /** The same array until one of its states changes. */
  read(): readonly PermissionState[];
}

function isSame(a: WatchSettings, b: WatchSettings): boolean {
  const others = dependenciesOf(b);
  return dependenciesOf(a).every((value, index) => value === others[index]);
}

/** A query that was in the `earlier` list keeps its watch, and so its state. */
export function createWatchList(
  settings: WatchSettings,
  queries: PreparedQuery[],
  earlier?: WatchList,
): WatchList {
  const reusable = earlier && isSame(earlier.settings, settings) ? earlier.byKey : undefined;
  const byKey = new Map<string, PermissionWatch>();
  const watches = queries.map((query, index) => {
    const watch =
      byKey.get(query.key) ??
      reusable?.get(query.key) ??
      createWatch(settings, query, earlier?.watches[index]);
    byKey.set(query.key, watch);
    return watch;
  });
  let states: readonly PermissionState[] = [];

  return {
    settings,
    watches,
    byKey,
    subscribe(listener) {
      const stops = Array.from(byKey.values(), (watch) => watch.subscribe(listener));
      return () => stops.forEach((stop) => stop());
    },
    read() {
      const next = watches.map((watch) => stateOf(watch.read().decision));
      if (next.some((state, index) => state !== states[index])) states = Object.freeze(next);
      return states;
    },
  };
}
