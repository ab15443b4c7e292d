// Follows the emulator, knowing nothing of React: polls its state, reads its events, reconnects.
import { messageOf } from '#contracts/errors/input-error.js';
import type {
  Catalogue,
  Journal,
  JournalEntry,
  Scenarios,
  Stats,
  Status,
} from '#contracts/schemas/control.js';
import type { DialectName } from '#contracts/schemas/dialects.js';
import { type ControlApi, ControlFailure } from './control-api.js';
import type { LatencySeries } from './latency-history.js';
import { RequestLog } from './request-log.js';

const POLL_MS = 1000;
/** However fast requests come, the page is drawn no more often than this. */
const DRAW_MS = 200;
/** Nobody can read rows that come faster than this each second, so a draw with each poll will do. */
const FLOOD_RATE = 200;

export type Link =
  { state: 'connecting' | 'live' | 'locked' } | { state: 'offline' | 'refused'; reason: string };

/** What the emulator last said of itself. */
export interface EmulatorState {
  status: Status;
  stats: Stats;
  catalogues: Map<DialectName, Catalogue['faults']>;
  scenarios: Scenarios['scenarios'];
  requestsPerSecond: number;
  latency: LatencySeries;
  log: RequestLog;
}

export interface Snapshot {
  link: Link;
  emulator: EmulatorState | undefined;
  /** Newest first. */
  entries: JournalEntry[];
}

function linkAfter(error: unknown): Link {
  const status = error instanceof ControlFailure ? error.status : undefined;
  if (status === 401) return { state: 'locked' };
  if (status) return { state: 'refused', reason: messageOf(error) };
  return { state: 'offline', reason: 'The emulator is not answering.' };
}

export class Connection {
  #snapshot: Snapshot = { link: { state: 'connecting' }, emulator: undefined, entries: [] };
  readonly #listeners = new Set<() => void>();
  #attempt = new AbortController();
  #wake = (): void => {};
  #drawTimer: number | undefined;
  #changes: Promise<unknown> = Promise.resolve();
  /** Each is called when a poll that began after it was added is on the page. */
  #awaitingPoll: (() => void)[] = [];

  constructor(readonly api: ControlApi) {}

  readonly subscribe = (listener: () => void): (() => void) => {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  };

  readonly read = (): Snapshot => this.#snapshot;

  async run(): Promise<never> {
    for (;;) {
      const attempt = (this.#attempt = new AbortController());
      try {
        await this.#follow(attempt.signal);
      } catch (error) {
        if (attempt.signal.aborted) continue;
        attempt.abort();
        this.#publish({ link: linkAfter(error) });
        for (const resolve of this.#awaitingPoll.splice(0)) resolve();
        await this.#pause(this.#snapshot.link.state === 'locked' ? undefined : POLL_MS);
      }
      attempt.abort();
    }
  }

  /** Connects afresh. Resolves once the page shows how that went. */
  restart(): Promise<void> {
    this.#attempt.abort();
    return this.#pollNow();
  }

  /** Runs after earlier changes have ended, and resolves once the page shows its effect. */
  change(action: (api: ControlApi) => Promise<unknown>): Promise<void> {
    const done = this.#changes.then(() => action(this.api));
    this.#changes = done.catch(() => {});
    return done.then(() => this.#pollNow());
  }

  /** Returns when the run has changed, and throws when the emulator is lost. */
  async #follow(signal: AbortSignal): Promise<void> {
    const get = <T>(path: string): Promise<T> => this.api.call('GET', path, undefined, signal);
    const { run, dialects } = await get<Status>('status');
    const earlier = this.#snapshot.emulator;
    const log = earlier?.status.run === run ? earlier.log : new RequestLog();
    // A browser opens six connections to a host, so tabs in the background must not keep one each.
    const events = document.hidden ? undefined : await this.api.events(signal);
    const catalogueOf = async (name: DialectName): Promise<[DialectName, Catalogue['faults']]> => [
      name,
      (await get<Catalogue>(`catalogue?dialect=${name}`)).faults,
    ];
    const [catalogues, { scenarios }, journal] = await Promise.all([
      Promise.all(dialects.map(catalogueOf)).then((pairs) => new Map(pairs)),
      get<Scenarios>('scenarios'),
      get<Journal>('journal'),
    ]);
    log.add(journal.entries);

    let isStreamLost = false;
    if (events) {
      void this.#readInto(log, events).then(() => {
        isStreamLost = true;
        if (!signal.aborted) this.#wake();
      });
    }

    let counted: { at: number; requests: number } | undefined;
    let requestsPerSecond = 0;
    while (!isStreamLost) {
      const served = this.#awaitingPoll.length;
      const pendingBefore = log.pendingIds();
      const [status, stats] = await Promise.all([get<Status>('status'), get<Stats>('stats')]);
      if (status.run !== run) return;

      // The emulator drops events for a slow reader, the ends of pending requests among them.
      if (stats.pending === 0 && pendingBefore.some((id) => log.isPending(id))) {
        log.add((await get<Journal>('journal')).entries);
        log.forget(pendingBefore.filter((id) => log.isPending(id)));
      }

      const at = performance.now();
      counted ??= { at, requests: stats.requests };
      if (at - counted.at >= POLL_MS) {
        requestsPerSecond = ((stats.requests - counted.requests) * 1000) / (at - counted.at);
        counted = { at, requests: stats.requests };
      }
      // Entries carry the emulator's real time, which in a container may not be the browser's.
      const latency = log.latency.series(Date.parse(status.clock.now) - status.clock.offsetMs);
      const emulator = { status, stats, catalogues, scenarios, requestsPerSecond, latency, log };
      this.#publish({ link: { state: 'live' }, emulator });
      for (const resolve of this.#awaitingPoll.splice(0, served)) resolve();
      if (this.#awaitingPoll.length === 0 && !isStreamLost) await this.#pause(POLL_MS);
    }
    throw new ControlFailure('The event stream ended.');
  }

  /** Resolves when the stream ends, for whatever reason. */
  async #readInto(log: RequestLog, events: AsyncIterable<JournalEntry[]>): Promise<void> {
    try {
      for await (const entries of events) {
        log.add(entries);
        if ((this.#snapshot.emulator?.requestsPerSecond ?? 0) > FLOOD_RATE) continue;
        this.#drawTimer ??= window.setTimeout(() => this.#publish({}), DRAW_MS);
      }
    } catch {
      // The next attempt finds out why.
    }
  }

  #pollNow(): Promise<void> {
    return new Promise((resolve) => {
      this.#awaitingPoll.push(resolve);
      this.#wake();
    });
  }

  /** Without `ms`, until woken. */
  #pause(ms: number | undefined): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
      if (ms !== undefined) setTimeout(resolve, ms);
    });
  }

  #publish(changed: Partial<Snapshot>): void {
    clearTimeout(this.#drawTimer);
    this.#drawTimer = undefined;
    const next = { ...this.#snapshot, ...changed };
    this.#snapshot = { ...next, entries: next.emulator?.log.newestFirst() ?? [] };
    for (const listener of this.#listeners) listener();
  }
}
