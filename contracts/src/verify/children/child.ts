// A driver or an app that the kit started. It has a process group of its own, which a terminal's
// Ctrl-C does not reach, so it is stopped from here before the signal takes its course.
import type { ChildProcess, SpawnOptions } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../input-error.js';
import { type ProcessGroup, startProcessGroup } from '../../process-group.js';

export interface Child {
  process: ChildProcess;
  /** The exit code, once the output has been read. */
  ended: Promise<number>;
  stop(): Promise<void>;
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;
/** A grandchild can keep the pipes open after the child has gone. */
const DRAIN_MS = 500;

const running = new Set<ProcessGroup>();
let interruption: Promise<void> | undefined;

function onSignal(signal: NodeJS.Signals): void {
  interruption ??= Promise.all([...running].map((group) => group.stop())).then(() => {
    for (const group of running) forget(group);
    if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
    interruption = undefined;
  });
}

function forget(group: ProcessGroup): void {
  if (!running.delete(group) || running.size > 0) return;
  for (const signal of SIGNALS) process.off(signal, onSignal);
}

/** Holds the run back while a signal is handled, and ends it if the process outlives that. */
async function yieldToSignal(): Promise<void> {
  if (!interruption) return;
  await interruption;
  throw new InputError('The run was interrupted.');
}

export async function startChild(command: string[], options: SpawnOptions): Promise<Child> {
  await yieldToSignal();
  const group = await startProcessGroup(command, options);
  if (running.size === 0) for (const signal of SIGNALS) process.on(signal, onSignal);
  running.add(group);

  const { child } = group;
  const closed = new Promise((resolve) => child.once('close', resolve));
  const ended = group.exited.then(async (code) => {
    await yieldToSignal();
    await Promise.race([closed, sleep(DRAIN_MS, undefined, { ref: false })]);
    return code;
  });
  ended.catch(() => {});
  // Writing to a child that has gone is reported by its exit.
  child.stdin?.on('error', () => {});

  return {
    process: child,
    ended,
    async stop() {
      child.stdin?.destroy();
      await group.stop();
      for (const stream of [child.stdout, child.stderr]) stream?.destroy();
      await interruption;
      forget(group);
    },
  };
}
