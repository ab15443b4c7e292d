import type { JSONWebKeySet } from 'jose';
import type { Transport } from '../client/transport.js';

const KEEP_MS = 10 * 60_000;

export interface KeySets {
  /** The keys at `uri`, from memory while they are fresh. */
  get(uri: string): Promise<JSONWebKeySet>;
  /** Asks again, past the HTTP cache. A failure leaves the keys in memory as they were. */
  reload(uri: string): Promise<JSONWebKeySet>;
}

function isKeySet(json: unknown): json is JSONWebKeySet {
  const keys = (json as { keys?: unknown } | null)?.keys;
  return Array.isArray(keys) && keys.every((key) => typeof key === 'object' && key !== null);
}

export function createKeySets(send: Transport): KeySets {
  const kept = new Map<string, { keys: JSONWebKeySet; fetchedAt: number }>();
  const pending = new Map<string, Promise<JSONWebKeySet>>();

  async function download(uri: string, cache?: RequestCache): Promise<JSONWebKeySet> {
    const { json, error } = (await send({ url: uri, cache })) ?? {};
    if (error) throw new Error(`jwks unreachable (${error.message})`, { cause: error });
    if (!isKeySet(json)) throw new Error(`malformed jwks: ${uri} has no list of keys`);
    kept.set(uri, { keys: json, fetchedAt: Date.now() });
    return json;
  }

  function fetch(uri: string, cache?: RequestCache): Promise<JSONWebKeySet> {
    // A reload must not settle for a request that the HTTP cache may answer.
    const key = `${cache} ${uri}`;
    const request = pending.get(key) ?? download(uri, cache).finally(() => pending.delete(key));
    pending.set(key, request);
    return request;
  }

  return {
    // Not `no-cache` or `no-store`, for which React Native changes the URL as a redirect would.
    reload: (uri) => fetch(uri, 'reload'),
    async get(uri) {
      const entry = kept.get(uri);
      // A clock that was set back counts as expiry too.
      return entry && Math.abs(Date.now() - entry.fetchedAt) < KEEP_MS ? entry.keys : fetch(uri);
    },
  };
}
