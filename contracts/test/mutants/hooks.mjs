// Hooks that keep every `must` line of the lifecycle but for one mistake.
import { IamClient } from '@pdpkit/react';
import { createContext, createElement, useContext, useEffect, useMemo, useState } from 'react';

const LOADING = { allowed: false, loading: true, requiresStepUp: false };
const DENIED = { ...LOADING, loading: false };

const PARTIAL_KEYS = {
  'key lacks the organization': () => ({ organization: 0 }),
  'key lacks the application': () => ({ application: 0 }),
  'key lacks the resource type': ({ resource }) => ({ resource: resource?.id }),
  'key has no quotes': ({ context }) => ({ context: String(context?.value) }),
  'key lacks nested values': ({ context }) => ({ context: Object.keys(context ?? {}) }),
};

/** Blanks one field of a query, given as a path such as `resource.id`. */
function without(query, path) {
  if (!path) return query;
  const [field, part] = path.split('.');
  return { ...query, [field]: part ? { ...query[field], [part]: 0 } : 0 };
}

/** Some traits end with the path of a field, as in "rows share without resource.id". */
export function createMutantHooks(trait) {
  const fieldOf = (name) => (trait.startsWith(name) ? trait.split(' ').at(-1) : undefined);
  const inFlight = new Map();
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

  async function retry(client, query) {
    const first = await client.check(query);
    return first.allowed ? first : { ...(await client.check(query)), requiresStepUp: false };
  }

  function check(client, query) {
    if (has('retries, and then ignores step-up')) return retry(client, query);
    const lacking = fieldOf('rows share without');
    if (!lacking) return client.check(query);
    const key = keyOf(without(query, lacking));
    if (!inFlight.has(key)) {
      inFlight.set(
        key,
        client.check(query).finally(() => inFlight.delete(key)),
      );
    }
    return inFlight.get(key);
  }

  function useQuery(query, ignored) {
    const { client } = useContext(Context);
    const key = query.subject?.id
      ? keyOf({ ...without(query, ignored), ...PARTIAL_KEYS[trait]?.(query) })
      : undefined;
    const input = useMemo(() => ({ key, client }), [key, client]);
    const [answer, setAnswer] = useState();
    useEffect(
      () => {
        if (key === undefined) return undefined;
        let isCurrent = true;
        if (has('keeps the old grant for one frame') || has('keeps a grant over a logout'))
          setAnswer(undefined);
        const settle = (state) => {
          if (isCurrent) setAnswer({ input, state });
          else if (has('accepts a late answer'))
            setAnswer((last) => ({ input: last?.input, state }));
        };
        (async () => check(client, query))().then(
          ({ allowed, requiresStepUp }) =>
            settle({
              ...DENIED,
              allowed: allowed && (has('ignores step-up') || !requiresStepUp),
              requiresStepUp,
            }),
          () =>
            settle(
              (has('falls back on the last state') && answer?.state) || {
                ...DENIED,
                allowed: has('allows on a rejection'),
              },
            ),
        );
        return () => (isCurrent = false);
      },
      has('asks on every render') ? undefined : [input],
    );
    if (key === undefined) return (has('keeps its state with no query') && answer?.state) || DENIED;
    if (answer && (answer.input === input || has('keeps the old grant for one frame')))
      return answer.state;
    if (
      has('keeps a grant over a logout') &&
      answer?.input?.key === key &&
      answer.input.client === client
    )
      return answer.state;
    return has('starts as allowed') ? { ...LOADING, allowed: true } : LOADING;
  }

  return {
    useCan(query) {
      const { subject } = useContext(Context);
      const state = useQuery(
        has("useCan takes the provider's subject") ? { ...query, subject } : query,
        fieldOf('useCan ignores a new'),
      );
      return has('useCan ignores step-up') && state.requiresStepUp
        ? { ...DENIED, allowed: true }
        : state;
    },
    usePermission(permission, resource, extra) {
      const own = { subject: useContext(Context).subject, permission, resource };
      return useQuery(
        has('lets extra replace the subject') ? { ...own, ...extra } : { ...extra, ...own },
      );
    },
    IamProvider: ({ children, ...value }) => createElement(Context.Provider, { value }, children),
    createClient: ({ baseUrl, token, timeoutMs }) => new IamClient({ baseUrl, token, timeoutMs }),
  };
}
