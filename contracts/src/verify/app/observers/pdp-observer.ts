// Follows what passes between the app and the PDP: the journal, and the bytes that the relay carries.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Pdp } from '../../../control/client.js';
import type { JournalEntry } from '../../../schemas/control.js';
import type { Relay } from '../../runner/relay.js';

/** An error page quotes the start of a reply, if anything. */
const HEARD_CHARACTERS = 8192;
const STEP_MS = 20;
const FEWEST_STEPS = 4;

export type IsEnough = (entries: JournalEntry[]) => boolean;

export class PdpObserver {
  /** The app has written to the PDP since this was last cleared. */
  hasWritten = false;
  spokeHttp2 = false;
  /** The id of the last entry that has been read. */
  #cursor: number | undefined;
  #replies = '';

  constructor(
    private readonly pdp: Pdp,
    private readonly relay: Relay | undefined,
  ) {
    if (!relay) return;
    relay.onData = (bytes, from) => {
      if (from === 'app') this.spokeHttp2 ||= bytes.toString('latin1', 0, 10) === 'PRI * HTTP';
      else if (this.#replies.length < HEARD_CHARACTERS)
        this.#replies += bytes.toString('utf8', 0, HEARD_CHARACTERS);
    };
  }

  /** The entries since the last read, once they are enough or `waitMs` has passed. */
  async read(isEnough: IsEnough = () => true, waitMs = 0): Promise<JournalEntry[]> {
    const since = this.#cursor;
    const entries = await this.#peek(isEnough, waitMs);
    this.#cursor = entries.at(-1)?.id ?? since ?? 0;
    this.hasWritten ||= since !== undefined && entries.some(({ write }) => write);
    return entries;
  }

  /** Waits until `afterMs` after the entry that makes them enough, if that comes within `waitMs`. */
  async waitPast(isEnough: IsEnough, waitMs: number, afterMs: number): Promise<void> {
    const entries = await this.#peek(isEnough, waitMs);
    const last = entries.find((_, place) => isEnough(entries.slice(0, place + 1)));
    if (!last) return;
    // An emulator on another machine has another clock.
    const leftMs = Math.min(Date.parse(last.time) + afterMs - Date.now(), afterMs);
    // The PDP's answer passes through this process, so a stall here may use up one step and no more.
    const steps = Math.max(FEWEST_STEPS, leftMs / STEP_MS);
    for (let step = 0; step < steps; step += 1) await sleep(STEP_MS);
  }

  async #peek(isEnough: IsEnough, waitMs: number): Promise<JournalEntry[]> {
    const since = this.#cursor;
    const deadline = performance.now() + waitMs;
    let { entries } = await this.pdp.journal(since === undefined ? { limit: 1 } : { since });
    while (!isEnough(entries) && performance.now() < deadline) {
      // No event tells that an entry has ended, so one that is pending is looked at again soon.
      const most = entries.some(({ pending }) => pending) ? 25 : waitMs;
      const left = Math.max(0, Math.ceil(Math.min(most, deadline - performance.now())));
      ({ entries } = await this.pdp.journal({ since, atLeast: entries.length + 1, waitMs: left }));
    }
    return entries;
  }

  /** After a reset of the emulator, whose ids start again. */
  forget(): void {
    this.#cursor = undefined;
  }

  /** The texts that have passed since this was last called. */
  heard(entries: JournalEntry[] = []): string[] {
    const told = entries
      .slice(0, 20)
      .map(({ request, verdict, items }) =>
        JSON.stringify([request.path, request.body, verdict, items[0]?.explanation]),
      );
    const texts = [this.relay?.url ?? this.pdp.url, this.#replies, ...told];
    this.#replies = '';
    return texts;
  }
}
