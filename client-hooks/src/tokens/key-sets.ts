import type { JSONWebKeySet } from 'jose';
import type { Transport } from '../client/transport.js';

const KEEP_MS = 10 * 60_000;

export interface KeySets {
  /** The keys at `uri`, from memory while they are fresh. */
  get(uri: string): Promise<JSONWebKeySet>;
  /** Asks again. A failure leaves the keys in memory as they were. */
  fetch(uri: string): Promise<JSONWebKeySet>;
}

function isKeySet(json: unknown): json is JSONWebKeySet {
  const keys = (json as { keys?: unknown } | null)?.keys;
  return Array.isArray(keys) && keys.every((key) => typeof key === 'object' && key !== null);
}

export function createKeySets(send: Transport): KeySets {
  const kept = new Map<string, { keys: JSONWebKeySet; fetchedAt: number }>();
  const pending = new Map<string, Promise<JSONWebKeySet>>();

  async function download(uri: string): Promise<JSONWebKeySet> {
    const { json, error } = await send(uri);
    if (error) throw new Error(`jwks unreachable (${error.message})`, { cause: error });
    if (!isKeySet(json)) throw new Error(`malformed jwks: ${uri} has no list of keys`);
    kept.set(uri, { keys: json, fetchedAt: Date.now() });
    return json;
  }

  function fetch(uri: string): Promise<JSONWebKeySet> {
    const request = pending.get(uri) ?? download(uri).finally(() => pending.delete(uri));
    pending.set(uri, request);
    return request;
  }

  return {
    fetch,
    async get(uri) {
      const entry = kept.get(uri);
      // A clock that was set back counts as expiry too.
      return entry && Math.abs(Date.now() - entry.fetchedAt) < KEEP_MS ? entry.keys : fetch(uri);
    },
  };
}
