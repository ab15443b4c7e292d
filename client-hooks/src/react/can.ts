import { Fragment } from 'react';
import { createElement, type ReactElement, type ReactNode } from './react-api.js';
import type { QueryOptions, ResourceInput } from '../query/query.js';
import { usePermission } from './use-permission.js';

export interface CanProps {
  permission: string;
  resource?: ResourceInput;
  extra?: QueryOptions | undefined;
  /** Shown while loading. Default: nothing. */
  loading?: ReactNode;
  /** Shown when the PDP asks for step-up. Default: `fallback`. */
  stepUp?: ReactNode;
  /** Shown when denied. Default: nothing. */
  fallback?: ReactNode;
  children?: ReactNode;
}

/**
 * Renders its children only while the provider's subject holds the permission.
 *
 * @example
 * <Can permission="shop:item.delete" resource={item} stepUp={<Verify />}><Delete /></Can>
 */
export function Can(props: CanProps): ReactElement {
  const { permission, resource, extra, loading, fallback, stepUp = fallback, children } = props;
  const state = usePermission(permission, resource, extra);
  const denied = state.requiresStepUp ? stepUp : fallback;
  return createElement(Fragment, null, state.allowed ? children : state.loading ? loading : denied);
}
