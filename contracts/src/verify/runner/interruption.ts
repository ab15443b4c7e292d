// Ctrl-C. A child has a process group of its own, which a terminal's signal does not reach, and a
// running emulator would keep the fault that was being served. Both are put right first.
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../errors/input-error.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;
/** An emulator that does not answer must not keep the process alive. */
const CLEAN_UP_MS = 5000;

/** A signal has ended the run. */
export class Interrupted extends InputError {}

const cleanUps = new Set<() => Promise<unknown>>();
let handling: Promise<void> | undefined;

function forget(cleanUp: () => Promise<unknown>): void {
  if (!cleanUps.delete(cleanUp) || cleanUps.size > 0) return;
  for (const signal of SIGNALS) process.off(signal, onSignal);
}

function onSignal(signal: NodeJS.Signals): void {
  if (handling) return;
  const done = Promise.allSettled([...cleanUps].map((cleanUp) => cleanUp()));
  handling = Promise.race([done, sleep(CLEAN_UP_MS, undefined, { ref: false })]).then(() => {
    for (const cleanUp of cleanUps) forget(cleanUp);
    if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
    handling = undefined;
  });
}

/** Runs `cleanUp` before a signal takes its course, or else when the returned function is called. */
export function cleanUpAlways(cleanUp: () => Promise<unknown>): () => Promise<void> {
  if (cleanUps.size === 0) for (const signal of SIGNALS) process.on(signal, onSignal);
  cleanUps.add(cleanUp);
  return async () => {
    if (!cleanUps.has(cleanUp)) return;
    try {
      await cleanUp();
    } finally {
      await handling;
      forget(cleanUp);
    }
  };
}

/** Holds the run back while a signal is handled, and ends it if the process outlives that. */
export async function yieldToSignal(): Promise<void> {
  if (!handling) return;
  await handling;
  throw new Interrupted('The run was interrupted.');
}
