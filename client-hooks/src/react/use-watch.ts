import { useSyncExternalStore } from './react-api.js';
import { type PermissionState, stateOf } from '../machine/permission-state.js';
import { createWatch, type PermissionWatch } from '../machine/permission-watch.js';
import { dependenciesOf } from '../machine/settings.js';
import { prepareQuery } from '../query/prepare-query.js';
import type { QueryInput } from '../query/query.js';
import { type IamContextValue, useIam } from './iam-provider.js';
import { useSuccessor } from './use-successor.js';

/** The watch for this render's input. It is made during render, so it is never a frame behind. */
export function useWatch(read: (iam: IamContextValue) => QueryInput): PermissionWatch {
  const iam = useIam();
  const query = prepareQuery(() => read(iam), iam);
  return useSuccessor<PermissionWatch>(
    (earlier) => createWatch(iam, query, earlier),
    [query.key, ...dependenciesOf(iam)],
  );
}

export function usePermissionState(watch: PermissionWatch): PermissionState {
  const read = (): PermissionState => stateOf(watch.read().decision);
  return useSyncExternalStore(watch.subscribe, read, read);
}
