// Waits for a driver's reply, and watches the journal to tell a slow client from a stuck one.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Sandbox } from '../../control/client.js';
import type { Reply } from './driver.js';
import { createPatience, type Terms } from './patience.js';

const TICK_MS = 50;
/** Time in which the kit itself did not get to run is not held against the client. */
const LONGEST_TICK_MS = 5 * TICK_MS;

/** `since` is the id of the last journal entry before the question. Held answers are let go. */
export async function awaitReply(
  asking: Promise<Reply>,
  sandbox: Sandbox,
  since: number,
  terms: Terms,
): Promise<Reply> {
  const reasonToGiveUp = createPatience(terms);
  // It can fail while the journal is being read, when nothing awaits it.
  asking.catch(() => {});
  let lastTick = performance.now();
  for (;;) {
    const reply = await Promise.race([asking, sleep(TICK_MS)]);
    if (reply) return reply;
    const [newest] = (await sandbox.journal({ since, limit: 1 })).entries;
    if (newest?.fault === 'hold') await sandbox.release();
    const elapsedMs = Math.min(performance.now() - lastTick, LONGEST_TICK_MS);
    lastTick = performance.now();
    const problem = reasonToGiveUp(elapsedMs, newest, newest ? newest.id - since : 0);
    if (problem) return { kind: 'silent', problem };
  }
}
