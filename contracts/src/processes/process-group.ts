// A child and everything it starts, so that all of them can be stopped together.
import { type ChildProcess, type SpawnOptions, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import spawn from 'cross-spawn';
import { codeOf, InputError, messageOf } from '../errors/input-error.js';
import { quote } from '../text/printable.js';

export interface ProcessGroup {
  child: ChildProcess;
  /** The child's exit code; for a signal, 128 plus its number, as a shell reports it. */
  exited: Promise<number>;
  signal(name: NodeJS.Signals): void;
  /** Asks every process in the group to end, and kills those still there after `graceMs`. */
  stop(graceMs?: number): Promise<void>;
}

const onWindows = process.platform === 'win32';

export async function startProcessGroup(
  [command, ...args]: readonly string[],
  options: SpawnOptions,
): Promise<ProcessGroup> {
  if (!command) throw new InputError('There is no command to run. Put one after "--".');
  const child = spawn(command, args, { ...options, detached: !onWindows });
  const exited = new Promise<number>((resolve) => {
    child.once('exit', (code, name) => resolve(name ? 128 + constants.signals[name] : (code ?? 1)));
  });
  await once(child, 'spawn').catch((error: unknown) => {
    const reasons: Record<string, string> = {
      ENOENT: 'there is no such command. Check its name and your PATH',
      EACCES: 'it is not executable. Name its interpreter too, as in "node app.js"',
    };
    const reason = reasons[codeOf(error) ?? ''] ?? messageOf(error);
    throw new InputError(`Cannot run ${quote(command)}: ${reason}.`);
  });
  const pid = Number(child.pid);

  /** Whether anyone was there to receive it. */
  function send(name: NodeJS.Signals | 0): boolean {
    if (onWindows)
      return name !== 0 && !spawnSync('taskkill', ['/T', '/F', '/PID', `${pid}`]).status;
    try {
      return process.kill(-pid, name);
    } catch {
      return false;
    }
  }
  const kill = (): void => void send('SIGKILL');
  process.once('exit', kill);

  return {
    child,
    exited,
    signal: send,
    async stop(graceMs = 1000) {
      const deadline = performance.now() + graceMs;
      // No event tells of a grandchild's end.
      if (send('SIGTERM')) while (send(0) && performance.now() < deadline) await sleep(10);
      kill();
      await exited;
      process.off('exit', kill);
    },
  };
}
