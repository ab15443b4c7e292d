import { useEffect, useMemo, useRef } from './react-api.js';

/**
 * `useMemo`, where `create` is given the value of the last render that was committed. A render
 * that React throws away leaves no trace.
 */
export function useSuccessor<T>(create: (earlier?: T) => T, dependencies: unknown[]): T {
  const committed = useRef<T>(undefined);
  // eslint-disable-next-line react-hooks/exhaustive-deps -- the caller names them
  const value = useMemo(() => create(committed.current), dependencies);
  useEffect(() => {
    committed.current = value;
  });
  return value;
}
