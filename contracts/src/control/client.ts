import { createInterface } from 'node:readline';
import { ControlError, createTransport } from './transport.js';
import type { Duration } from '../schemas/building-blocks.js';
import type * as Control from '../schemas/control.js';
import { baseUrlOf, type DialectName } from '../schemas/dialects.js';
import type { CatalogueEntry, FaultRule, Match, Scenario } from '../schemas/faults.js';
import type { Policy } from '../schemas/policy.js';
import { JWKS_PATH, TOKEN_PATH } from '../schemas/laravel.js';

export interface ConnectOptions {
  /** Needed when the emulator has one, which it always does beyond loopback. */
  controlToken?: string;
  /** The dialect that `baseUrl` and `catalogue()` are for. Default `laravel`. */
  dialect?: DialectName;
  /** The certificate to trust, as PEM, for an emulator that runs with `--tls`. */
  certificate?: string;
}

/** Drives an emulator, or one sandbox of it, over the control API. */
export interface Pdp {
  /** The emulator's root, without `/__pdp`. */
  readonly url: string;
  /** The dialect's base URL. Give this to the client under test. */
  readonly baseUrl: string;
  readonly jwksUri: string;
  readonly tokenUrl: string;
  status(): Promise<Control.Status>;
  getPolicy(): Promise<Policy>;
  setPolicy(policy: Policy): Promise<Control.PolicyAccepted>;
  getFaults(): Promise<Control.ActiveFaults>;
  /** Replaces the rules, and restarts their counts and windows. */
  setFaults(faults: FaultRule[] | Scenario): Promise<Control.ActiveFaults>;
  clearFaults(): Promise<void>;
  /** Replaces the globs of permissions that need aal2 whatever the policy says. */
  setStepUp(permissions: string[]): Promise<void>;
  catalogue(dialect?: DialectName): Promise<CatalogueEntry[]>;
  journal(filter?: Control.JournalFilter): Promise<Control.Journal>;
  clearJournal(): Promise<void>;
  /**
   * Resolves once the journal holds `count` matching requests, pending ones included. Rejects after
   * `filter.waitMs`, 5 s by default.
   */
  waitForRequests(count: number, filter?: Control.JournalFilter): Promise<Control.JournalEntry[]>;
  /**
   * Resolves once subscribed. An entry that is pending on arrival comes again when it ends.
   * Leave the loop or abort `signal` to unsubscribe.
   */
  events(signal?: AbortSignal): Promise<AsyncIterable<Control.JournalEntry>>;
  stats(): Promise<Control.Stats>;
  /** Lets held answers go, and resolves to how many there were. */
  release(match?: Match): Promise<number>;
  advanceClock(by: Duration): Promise<Control.ClockReading>;
  mintToken(request: Control.TokenRequest): Promise<string>;
  rotateKeys(): Promise<Control.RotatedKey>;
  /** Remembers what apps have written so far: relations, tuples, stores, models and manifests. */
  checkpoint(): Promise<void>;
  /** Brings back what the last checkpoint remembered. The journal and the rules stay as they are. */
  rollback(): Promise<void>;
  reset(): Promise<void>;
  createSandbox(request?: Control.SandboxRequest): Promise<Sandbox>;
}

/** A whole emulator under a path prefix, with its own policy, faults, journal and clock. */
export interface Sandbox extends Pdp {
  readonly id: string;
  readonly issuer: string;
  /** Ends the sandbox and its pending requests. */
  close(): Promise<void>;
}

/**
 * A client for an emulator that is already running. It connects on first use.
 *
 * @example
 * const pdp = connectPdp('http://127.0.0.1:4010');
 * await pdp.setFaults([{ fault: 'status-503', times: 1 }]);
 */
export function connectPdp(address: string, options: ConnectOptions = {}): Pdp {
  const { url, call, stream } = createTransport(address, options);

  function journal(filter: Control.JournalFilter = {}): Promise<Control.Journal> {
    const search = new URLSearchParams();
    for (const [key, value] of Object.entries(filter)) {
      if (value !== undefined) search.set(key, String(value));
    }
    return call('GET', `/journal?${search}`);
  }

  return {
    url,
    baseUrl: baseUrlOf(url, options.dialect),
    jwksUri: url + JWKS_PATH,
    tokenUrl: url + TOKEN_PATH,
    status: () => call('GET', '/status'),
    getPolicy: () => call('GET', '/policy'),
    setPolicy: (policy) => call('PUT', '/policy', policy),
    getFaults: () => call('GET', '/faults'),
    setFaults: (faults) => call('PUT', '/faults', Array.isArray(faults) ? { faults } : faults),
    clearFaults: async () => void (await call('DELETE', '/faults')),
    setStepUp: async (permissions) => void (await call('PUT', '/step-up', { permissions })),
    async catalogue(dialect = options.dialect) {
      const search = dialect ? `?dialect=${encodeURIComponent(dialect)}` : '';
      return (await call<Control.Catalogue>('GET', `/catalogue${search}`)).faults;
    },
    journal,
    clearJournal: async () => void (await call('DELETE', '/journal')),
    async waitForRequests(count, filter) {
      const { entries } = await journal({ ...filter, atLeast: count });
      if (entries.length >= count) return entries;
      const matching = filter ? ` matching ${JSON.stringify(filter)}` : '';
      throw new ControlError(`Waited for ${count} requests${matching}; ${entries.length} came.`);
    },
    events: async (signal) => readEntries(await stream('/events', signal), signal),
    stats: () => call('GET', '/stats'),
    release: async (match) =>
      (await call<Control.Released>('POST', '/release', { match })).released,
    advanceClock: (advance) => call('POST', '/clock', { advance }),
    mintToken: async (request) =>
      (await call<Control.MintedToken>('POST', '/tokens', request)).token,
    rotateKeys: () => call('POST', '/keys/rotate'),
    checkpoint: async () => void (await call('POST', '/checkpoint')),
    rollback: async () => void (await call('POST', '/rollback')),
    reset: async () => void (await call('POST', '/reset')),
    async createSandbox(request = {}) {
      const { id, url, issuer } = await call<Control.SandboxAddress>('POST', '/sandboxes', request);
      const own = createTransport(url, options);
      const close = (): Promise<void> =>
        own.call<undefined>('DELETE', '').catch((error: unknown) => {
          if (!(error instanceof ControlError && error.status === 404)) throw error;
        });
      return { ...connectPdp(url, options), id, issuer, close };
    },
  };
}

async function* readEntries(
  input: NodeJS.ReadableStream & { destroy(): void },
  signal?: AbortSignal,
): AsyncGenerator<Control.JournalEntry> {
  const lines = createInterface({ input });
  // Unsubscribing makes the stream fail, possibly after the loop below has stopped listening.
  lines.on('error', () => {});
  try {
    for await (const line of lines) {
      if (line.startsWith('data: ')) yield JSON.parse(line.slice(6)) as Control.JournalEntry;
    }
  } catch (error) {
    if (!signal?.aborted) throw error;
  } finally {
    input.destroy();
  }
}
