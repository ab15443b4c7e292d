import { type ChildProcessByStdio, spawn } from 'node:child_process';
import type { Readable, Writable } from 'node:stream';

/**
 * Tells whether a signal was sent to this process alone or, as Ctrl-C is, to its whole job. Node
 * does not say. So an idle process waits in the same job, where only the second kind ends it.
 */
export class SignalWitness {
  #idler = startIdler();
  #isClosed = false;

  /** Call it on a signal that ends a process by default. */
  async reachedWholeJob(): Promise<boolean> {
    const { child, hasGone } = this.#idler;
    const echoed = new Promise<boolean>((resolve) =>
      child.stdout.once('data', () => resolve(false)),
    );
    child.stdin.write('\n');
    const reached = await Promise.race([hasGone, echoed]);
    const needsAnother = reached && !this.#isClosed && this.#idler.child === child;
    if (needsAnother) this.#idler = startIdler();
    return reached;
  }

  close(): void {
    this.#isClosed = true;
    this.#idler.child.stdin.destroy();
  }
}

interface Idler {
  child: ChildProcessByStdio<Writable, Readable, null>;
  /** True if a signal ended it, and false if it could not run. */
  hasGone: Promise<boolean>;
}

function startIdler(): Idler {
  // Without the limit, Ctrl-\ would leave a core file behind.
  const child = spawn('sh', ['-c', 'ulimit -c 0; exec cat'], { stdio: ['pipe', 'pipe', 'ignore'] });
  child.stdin.on('error', () => {});
  const hasGone = new Promise<boolean>((resolve) => {
    child.once('exit', (_code, signal) => resolve(signal !== null));
    child.once('error', () => resolve(false));
  });
  return { child, hasGone };
}
