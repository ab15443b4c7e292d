import { useMemo, useSyncExternalStore } from './react-api.js';
import type { PermissionState } from '../machine/permission-state.js';
import { WatchList } from '../machine/watch-list.js';
import { prepareQuery } from '../query/prepare-query.js';
import type { DecisionQuery } from '../query/query.js';
import { useIam } from './iam-provider.js';
import { providerQuery } from './provider-query.js';

/** A permission's name, or a query without its subject. */
export type PermissionRequest = string | Omit<DecisionQuery, 'subject'>;

/**
 * One state for each entry, in order, for the provider's subject. The list may change length.
 *
 * @example
 * const [view, edit] = usePermissions(['shop:item.view', { permission: 'shop:item.edit', resource }]);
 */
export function usePermissions(list: readonly PermissionRequest[]): readonly PermissionState[] {
  const iam = useIam();
  const queries = list.map((entry) =>
    prepareQuery(() =>
      providerQuery(iam, {}, typeof entry === 'string' ? { permission: entry } : entry),
    ),
  );
  const watches = useMemo(
    () => new WatchList(iam.client, iam.maxAgeMs),
    // eslint-disable-next-line react-hooks/exhaustive-deps -- a new level re-checks every entry
    [iam.client, iam.maxAgeMs, iam.currentAal],
  );
  const keys = JSON.stringify(queries.map(({ key }) => key));
  // eslint-disable-next-line react-hooks/exhaustive-deps -- the keys are the queries' identity
  const store = useMemo(() => watches.select(queries), [watches, keys]);
  return useSyncExternalStore(store.subscribe, store.read, store.read);
}
