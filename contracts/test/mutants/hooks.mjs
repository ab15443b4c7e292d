// Hooks that keep every `must` line of the lifecycle but for one mistake.
import { IamClient } from '@pdpkit/react';
import { createContext, createElement, useContext, useEffect, useMemo, useState } from 'react';

const LOADING = { allowed: false, loading: true, requiresStepUp: false };
const DENIED = { ...LOADING, loading: false };

export function createMutantHooks(trait) {
  const has = (name) => trait === name;
  const Context = createContext();

  function keyOf(query) {
    try {
      return JSON.stringify(query, (_, value) => {
        if (value instanceof Map || value instanceof Set || Number.isNaN(value)) throw new Error();
        if (value?.constructor !== Object || has('does not sort keys')) return value;
        return Object.fromEntries(Object.entries(value).sort(([a], [b]) => a.localeCompare(b)));
      });
    } catch (error) {
      if (has('throws in render')) throw error;
      return undefined;
    }
  }

  function useCan(query) {
    const { client } = useContext(Context);
    const key = query.subject ? keyOf(query) : undefined;
    const input = useMemo(() => ({ key, client }), [key, client]);
    const [answer, setAnswer] = useState();
    useEffect(
      () => {
        if (key === undefined) return undefined;
        let isCurrent = true;
        if (has('keeps the old grant for one frame')) setAnswer(undefined);
        const settle = (state) => {
          if (isCurrent) setAnswer({ input, state });
          else if (has('accepts a late answer'))
            setAnswer((last) => ({ input: last?.input, state }));
        };
        (async () => client.check(JSON.parse(key)))().then(
          ({ allowed, requiresStepUp }) =>
            settle({
              ...DENIED,
              allowed: allowed && (has('ignores step-up') || !requiresStepUp),
              requiresStepUp,
            }),
          () => settle({ ...DENIED, allowed: has('allows on a rejection') }),
        );
        return () => (isCurrent = false);
      },
      has('asks on every render') ? undefined : [input],
    );
    if (key === undefined) return DENIED;
    if (answer && (answer.input === input || has('keeps the old grant for one frame')))
      return answer.state;
    return has('starts as allowed') ? { ...LOADING, allowed: true } : LOADING;
  }

  return {
    useCan,
    usePermission(permission, resource, extra) {
      const own = { subject: useContext(Context).subject, permission, resource };
      return useCan(
        has('lets extra replace the subject') ? { ...own, ...extra } : { ...extra, ...own },
      );
    },
    IamProvider: ({ children, ...value }) => createElement(Context.Provider, { value }, children),
    createClient: ({ baseUrl, token, timeoutMs }) => new IamClient({ baseUrl, token, timeoutMs }),
  };
}
