// A driver or an app that the kit started.
import type { ChildProcess, SpawnOptions } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { startProcessGroup } from '../../processes/process-group.js';
import { cleanUpAlways, yieldToSignal } from '../runner/interruption.js';

export interface Child {
  process: ChildProcess;
  /** The exit code, once the output has been read. */
  ended: Promise<number>;
  /** Stops all that it started, too. */
  stop(): Promise<void>;
}

/** A grandchild can keep the pipes open after the child has gone. */
const DRAIN_MS = 500;

export async function startChild(command: string[], options: SpawnOptions): Promise<Child> {
  await yieldToSignal();
  const starting = startProcessGroup(command, options);
  const stop = cleanUpAlways(async () => {
    const group = await starting;
    group.child.stdin?.destroy();
    await group.stop();
    for (const stream of group.child.stdio) stream?.destroy();
  });
  // If it could not start, `stop` rejects with the reason.
  const { child, exited } = await starting.catch(() => stop().then(() => starting));

  const closed = new Promise((resolve) => child.once('close', resolve));
  const ended = exited.then(async (code) => {
    await yieldToSignal();
    await Promise.race([closed, sleep(DRAIN_MS, undefined, { ref: false })]);
    return code;
  });
  ended.catch(() => {});
  // Writing to a child that has gone is reported by its exit.
  child.stdin?.on('error', () => {});
  return { process: child, ended, stop };
}
