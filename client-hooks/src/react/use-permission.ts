import type { PermissionState } from '../machine/permission-state.js';
import type { DelegationOptions, QueryOptions, ResourceInput } from '../query/query.js';
import { providerQuery } from './provider-query.js';
import { usePermissionState, useWatch } from './use-watch.js';

/**
 * Whether the provider's subject holds a permission. No argument needs to be memoized.
 *
 * @example
 * const { allowed } = usePermission('shop:item.edit', { type: 'item', id });
 */
export function usePermission(
  permission: string,
  resource?: ResourceInput,
  extra?: QueryOptions,
): PermissionState {
  return usePermissionState(useWatch((iam) => providerQuery(iam, { permission, resource }, extra)));
}

/**
 * Whether the provider's subject and every actor all hold a permission. Never cached.
 *
 * @example
 * const { allowed } = useDelegatedPermission(['agent:planner'], 'shop:item.view');
 */
export function useDelegatedPermission(
  actors: readonly string[],
  permission: string,
  resource?: ResourceInput,
  extra?: Omit<DelegationOptions, 'resource'>,
): PermissionState {
  const asked = { actors: actors ?? [], permission, resource };
  return usePermissionState(useWatch((iam) => providerQuery(iam, asked, extra)));
}
