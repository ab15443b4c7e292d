import { useSyncExternalStore } from './react-api.js';
import type { PermissionState } from '../machine/permission-state.js';
import { dependenciesOf } from '../machine/settings.js';
import { createWatchList, type WatchList } from '../machine/watch-list.js';
import { prepareQuery } from '../query/prepare-query.js';
import type { DecisionQuery, Id } from '../query/query.js';
import { useIam } from './iam-provider.js';
import { providerQuery } from './provider-query.js';
import { useSuccessor } from './use-successor.js';

/** A permission's name, or a query without its subject. */
export type PermissionRequest = string | Omit<DecisionQuery<Id>, 'subject'>;

/**
 * One state for each entry, in order, for the provider's subject. The list may change length.
 *
 * @example
 * const [view, edit] = usePermissions(['shop:item.view', { permission: 'shop:item.edit', resource }]);
 */
export function usePermissions(list: readonly PermissionRequest[]): readonly PermissionState[] {
  const iam = useIam();
  const queries = list.map((entry) =>
    prepareQuery(
      () => providerQuery(iam, {}, typeof entry === 'string' ? { permission: entry } : entry),
      iam,
    ),
  );
  const watches = useSuccessor<WatchList>(
    (earlier) => createWatchList(iam, queries, earlier),
    [JSON.stringify(queries.map(({ key }) => key)), ...dependenciesOf(iam)],
  );
  return useSyncExternalStore(watches.subscribe, watches.read, watches.read);
}
