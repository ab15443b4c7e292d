// Waits for a driver's replies, and watches the journal to tell a slow client from a stuck one.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Sandbox } from '../../control/client.js';
import type { Answer, Lapse, Reply } from './driver.js';
import { createPatience, type Terms } from './patience.js';

const TICK_MS = 50;
/** Time in which the kit itself did not get to run is not held against the client. */
const LONGEST_TICK_MS = 5 * TICK_MS;

async function answersOrLapse(replies: Promise<Reply>[]): Promise<Answer[] | Lapse> {
  const answers: Answer[] = [];
  for (const asking of replies) {
    const reply = await asking;
    if (reply.kind !== 'answer') return reply;
    answers.push(reply);
  }
  return answers;
}

/** `since` is the id of the last journal entry before the questions. Held answers are let go. */
export async function awaitReplies(
  replies: Promise<Reply>[],
  sandbox: Sandbox,
  since: number,
  terms: Terms,
): Promise<Answer[] | Lapse> {
  const reasonToGiveUp = createPatience(terms);
  const waiting = answersOrLapse(replies);
  // It can fail while the journal is being read, when nothing awaits it.
  waiting.catch(() => {});
  let lastTick = performance.now();
  for (;;) {
    const result = await Promise.race([waiting, sleep(TICK_MS)]);
    if (result) return result;
    const [newest] = (await sandbox.journal({ since, limit: 1 })).entries;
    if (newest?.fault === 'hold') await sandbox.release();
    const elapsedMs = Math.min(performance.now() - lastTick, LONGEST_TICK_MS);
    lastTick = performance.now();
    const requestsEach = newest ? (newest.id - since) / replies.length : 0;
    const problem = reasonToGiveUp(elapsedMs, newest, requestsEach);
    if (problem) return { kind: 'silent', problem };
  }
}
