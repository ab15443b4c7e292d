// Runs a command as if it had been typed in this process's place.
import { closeSync, openSync } from 'node:fs';
import { type ProcessGroup, startProcessGroup } from './process-group.js';
import { SignalWitness } from './signal-witness.js';

const STOPPING = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;
/** How long a command may take to end after it was told to. */
const PATIENCE_MS = 10_000;

const onWindows = process.platform === 'win32';

type Handlers = Partial<Record<NodeJS.Signals, (group: ProcessGroup) => unknown>>;

function hasTerminal(): boolean {
  try {
    closeSync(openSync('/dev/tty', 'r'));
    return true;
  } catch {
    return false;
  }
}

/** A second SIGINT makes many programs skip their clean-up, so none may get a signal twice. */
function stoppingHandlers(hasItAlready: (signal: NodeJS.Signals) => Promise<boolean>): Handlers {
  const handlers: Handlers = {};
  for (const signal of STOPPING) {
    handlers[signal] = async (group) => {
      setTimeout(() => group.signal('SIGKILL'), PATIENCE_MS).unref();
      if (!(await hasItAlready(signal))) group.signal(signal);
    };
  }
  return handlers;
}

/** The console gives Ctrl-C to every process attached to it. */
function onWindowsConsole(): Handlers {
  return stoppingHandlers(async (signal) => signal === 'SIGINT');
}

/** The terminal itself suspends, resumes and resizes the whole job. */
function inSharedJob(witness: SignalWitness): Handlers {
  return {
    ...stoppingHandlers(() => witness.reachedWholeJob()),
    SIGUSR2: (group) => group.signal('SIGUSR2'),
  };
}

/** Nothing reaches a command in a session of its own unless it is passed on. */
function inOwnSession(): Handlers {
  return {
    ...stoppingHandlers(async () => false),
    SIGUSR2: (group) => group.signal('SIGUSR2'),
    SIGWINCH: (group) => group.signal('SIGWINCH'),
    SIGCONT: (group) => group.signal('SIGCONT'),
    SIGTSTP(group) {
      // A group with no terminal would ignore SIGTSTP.
      group.signal('SIGSTOP');
      process.kill(process.pid, 'SIGSTOP');
    },
  };
}

/**
 * Gives the command this process's input, output, terminal and signals. Resolves to its exit code,
 * once all that it left running has been stopped.
 */
export async function runInForeground(command: string[], env: NodeJS.ProcessEnv): Promise<number> {
  const sharesTerminal = !onWindows && hasTerminal();
  const witness = sharesTerminal ? new SignalWitness() : undefined;
  const starting = startProcessGroup(command, { stdio: 'inherit', env, sharesTerminal });
  const withoutJob = onWindows ? onWindowsConsole : inOwnSession;
  for (const [signal, handle] of Object.entries(witness ? inSharedJob(witness) : withoutJob())) {
    process.on(signal, () => void starting.then(handle, () => {}));
  }
  try {
    const group = await starting;
    const code = await group.exited;
    await group.stop();
    if (group.failure) throw group.failure;
    return code;
  } finally {
    witness?.close();
  }
}
