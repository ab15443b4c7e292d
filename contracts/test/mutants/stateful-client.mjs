// Caches, shared requests and circuit breakers, each around a correct client, done well or badly.
import { createMutant } from './client.mjs';

/** A correct client that throws when it has no verdict. The error's message is the kind of failure. */
export const plain = (config) => createMutant('throws on a failure', config);

/** A query's JSON without one field, given as a path such as `resource.id`. */
function keyWithout(query, path = '') {
  const [field, part] = path.split('.');
  const rest = part ? { ...query[field], [part]: undefined } : undefined;
  return JSON.stringify({ ...query, [field]: rest });
}

const denyOnFailure = (asking) => asking.catch(() => false);

export function sharing(inner, { keyLacks, from = 'at once', onFailure } = {}) {
  const inFlight = new Map();
  return {
    can(query) {
      const key = keyWithout(query, keyLacks);
      if (inFlight.has(key)) return inFlight.get(key).catch(onFailure);
      const asking = inner.can(query).finally(() => inFlight.delete(key));
      if (from === 'at once') inFlight.set(key, asking);
      else setImmediate(() => inFlight.set(key, asking)).unref();
      return asking.finally(() => setImmediate(() => inFlight.delete(key)));
    },
  };
}

/** Every caller gets the answer to the query that was asked last. */
export function latestWins(inner) {
  let latest;
  return {
    async can(query) {
      latest = inner.can(query);
      await latest;
      return latest;
    },
  };
}

/** `again` makes the second attempt. */
export function retrying(inner, again) {
  return { can: (query) => inner.can(query).catch(() => again(inner, query)) };
}

export function shedding(inner, { most, answer }) {
  let open = 0;
  return {
    async can(query) {
      if (open >= most) return answer;
      open += 1;
      return inner.can(query).finally(() => (open -= 1));
    },
  };
}

export function oneAtATime(inner) {
  let last = Promise.resolve();
  return { can: (query) => (last = last.then(() => denyOnFailure(inner.can(query)))) };
}

/** `staleOn` tests the kind of failure on which an expired entry is served. */
export function caching(inner, options) {
  const { ttlMs, staleOn, slides, refreshesBehind, keepsFailures, keyOf = keyWithout } = options;
  const entries = new Map();
  async function refresh(key, query) {
    const asking = inner.can(query);
    const granted = await (keepsFailures ? denyOnFailure(asking) : asking);
    entries.set(key, { granted, at: performance.now() });
    return granted;
  }
  return {
    async can(query) {
      const key = keyOf(query);
      const entry = entries.get(key);
      if (entry && performance.now() - entry.at < ttlMs) {
        if (slides) entry.at = performance.now();
        return entry.granted;
      }
      const asking = refresh(key, query).catch((error) =>
        Boolean(staleOn?.test(error.message) && entry?.granted),
      );
      return entry && refreshesBehind ? entry.granted : asking;
    },
  };
}

/** Clients that are given the same `state` share a breaker. While it is open, `whenOpen` answers. */
export function breaking(inner, options) {
  const { after, counts = /./, coolsMs = Infinity, state = {}, inARow = true } = options;
  const { whenOpen = () => false } = options;
  const lastAnswers = new Map();
  return {
    async can(query) {
      const key = keyWithout(query);
      if (state.failures >= after && performance.now() - state.at < coolsMs) {
        return whenOpen(lastAnswers.get(key));
      }
      try {
        lastAnswers.set(key, await inner.can(query));
        if (inARow || state.failures >= after) state.failures = 0;
        return lastAnswers.get(key);
      } catch (error) {
        if (!counts.test(error.message)) throw error;
        Object.assign(state, { failures: (state.failures ?? 0) + 1, at: performance.now() });
        throw error;
      }
    },
  };
}

const hostState = {};

/** For `--module`: a correct client whose breaker, one for the host, never closes again. */
export function IamClient(config) {
  return breaking(plain(config), { after: 3, inARow: false, state: hostState });
}
