import { useMemo, useSyncExternalStore } from './react-api.js';
import { type PermissionState, stateOf } from '../machine/permission-state.js';
import { PermissionWatch } from '../machine/permission-watch.js';
import { prepareQuery } from '../query/prepare-query.js';
import type { QueryInput } from '../query/query.js';
import { type IamContextValue, useIam } from './iam-provider.js';

/** The watch for this render's input. It is made during render, so it is never a frame behind. */
export function useWatch(read: (iam: IamContextValue) => QueryInput): PermissionWatch {
  const iam = useIam();
  const prepared = prepareQuery(() => read(iam));
  return useMemo(
    () => new PermissionWatch(iam.client, prepared, iam.maxAgeMs),
    // eslint-disable-next-line react-hooks/exhaustive-deps -- the key is the query's identity
    [iam.client, prepared.key, iam.currentAal, iam.maxAgeMs],
  );
}

export function usePermissionState(watch: PermissionWatch): PermissionState {
  const read = (): PermissionState => stateOf(watch.read());
  return useSyncExternalStore(watch.subscribe, read, read);
}
