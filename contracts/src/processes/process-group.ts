// A child and everything it starts, so that all of them can be stopped together.
import { type ChildProcess, type SpawnOptions, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import spawn from 'cross-spawn';
import { codeOf, InputError, messageOf } from '../errors/input-error.js';
import { quote } from '../text/printable.js';
import { markedProcesses, newMark } from './marked-processes.js';
import { atExit } from './at-exit.js';

export interface ProcessGroup {
  child: ChildProcess;
  /** The child's exit code; for a signal, 128 plus its number, as a shell reports it. */
  exited: Promise<number>;
  /** Why the command did not run. Windows tells of a missing one only once the child has exited. */
  readonly failure: InputError | undefined;
  signal(name: NodeJS.Signals): void;
  /** Asks every process in the group to end, and kills those still there after `graceMs`. */
  stop(graceMs?: number): Promise<void>;
}

export interface GroupOptions extends SpawnOptions {
  /**
   * Leaves the child in this process's job, where it can use the terminal. Node can give a child a
   * process group of its own only together with a new session, which has no terminal.
   */
  sharesTerminal?: boolean;
}

/** Signal 0 does nothing, and so only shows whether anyone is there. */
type Signal = NodeJS.Signals | 0;

const onWindows = process.platform === 'win32';
const ENDING_SIGNALS: Signal[] = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT', 'SIGKILL'];
/** What a shell exits with when it cannot find a command. */
const NOT_FOUND_CODE = 127;

function cannotRun(command: string, error: unknown): InputError {
  const reasons: Record<string, string> = {
    ENOENT: 'there is no such command. Check its name and your PATH',
    EACCES: 'it is not executable. Name its interpreter too, as in "node app.js"',
  };
  const reason = reasons[codeOf(error) ?? ''] ?? messageOf(error);
  return new InputError(`Cannot run ${quote(command)}: ${reason}.`);
}

/** Whether anyone was there to receive it. A negative id names a process group. */
function signalProcess(id: number, name: Signal): boolean {
  try {
    return process.kill(id, name);
  } catch {
    return false;
  }
}

/** The child's id while it runs. Afterwards the id may be another process's. */
function runningId({ pid, exitCode, signalCode }: ChildProcess): number[] {
  return pid !== undefined && exitCode === null && signalCode === null ? [pid] : [];
}

/** Windows has no signals. It can end a tree of processes, and do nothing else to them. */
function signalOnWindows(child: ChildProcess, name: Signal): boolean {
  const [pid] = runningId(child);
  if (pid === undefined || !ENDING_SIGNALS.includes(name)) return false;
  return spawnSync('taskkill', ['/T', '/F', '/PID', `${pid}`]).status === 0;
}

function signalMarked(child: ChildProcess, mark: string, name: Signal): boolean {
  const ids = new Set([...runningId(child), ...markedProcesses(mark)]);
  return [...ids].filter((id) => signalProcess(id, name)).length > 0;
}

export async function startProcessGroup(
  [command, ...args]: readonly string[],
  { sharesTerminal = false, env = process.env, ...options }: GroupOptions,
): Promise<ProcessGroup> {
  if (!command) throw new InputError('There is no command to run. Put one after "--".');
  const mark = sharesTerminal ? newMark() : undefined;
  const child = spawn(command, args, {
    ...options,
    env: mark ? { ...env, [mark]: '1' } : env,
    detached: !onWindows && !sharesTerminal,
  });
  let failure: InputError | undefined;
  const exited = new Promise<number>((resolve) => {
    child.once('exit', (code, name) => resolve(name ? 128 + constants.signals[name] : (code ?? 1)));
    child.on('error', (error) => {
      failure = cannotRun(command, error);
      resolve(NOT_FOUND_CODE);
    });
  });
  await once(child, 'spawn').catch((error: unknown) => {
    throw cannotRun(command, error);
  });

  function send(name: Signal): boolean {
    if (onWindows) return signalOnWindows(child, name);
    return mark ? signalMarked(child, mark, name) : signalProcess(-Number(child.pid), name);
  }
  const kill = (): void => void send('SIGKILL');
  const forget = atExit(kill);

  return {
    child,
    exited,
    get failure() {
      return failure;
    },
    signal: send,
    async stop(graceMs = 1000) {
      const deadline = performance.now() + graceMs;
      // No event tells of a grandchild's end.
      if (send('SIGTERM')) while (send(0) && performance.now() < deadline) await sleep(10);
      kill();
      await exited;
      forget();
    },
  };
}
