// Notices that the app has crashed, puts that down to an attempt, and keeps count of the restarts.
import type { FaultRule } from '../../../schemas/faults.js';
import type { Trouble } from '../drivers/performed.js';
import type { Observation } from '../observers/observation.js';
import { ProbeError } from './probes.js';
import type { Worker } from './worker.js';

function occasionOf(rules: FaultRule[], isRefused: boolean | undefined): string {
  if (isRefused) return ' on a refused connection';
  const faults = rules.flatMap(({ match, fault = 'none' }) =>
    fault === 'none' || !match?.query ? [] : fault,
  );
  const fault = faults.find((name) => name !== 'deny' && name !== 'empty-list');
  if (fault) return ` under ${fault}`;
  return faults.length > 0 ? ' on a denial' : '';
}

export class CrashWatch {
  /** Why the app had to be started again, each time that it had. */
  readonly restarts: string[] = [];
  /** The latest attempt after which the app crashed. */
  crashed: Observation | undefined;
  #last: { seen: Observation; occasion: string } | undefined;

  constructor(private readonly worker: Worker) {}

  /** Whether there is an earlier attempt that a crash could still be put down to. */
  get hasSuspect(): boolean {
    return this.#last !== undefined && !this.#last.seen.trouble;
  }

  /** A crash from now on is put down to the attempt `seen`, or to none if that is left out. */
  suspect(seen?: Observation, rules: FaultRule[] = [], isRefused?: boolean): void {
    this.#last = seen && { seen, occasion: occasionOf(rules, isRefused) };
  }

  async restart(cause: string): Promise<void> {
    if (this.worker.app.canRestart) this.restarts.push(cause);
    await this.worker.stop();
  }

  /** An app can end after it has answered. */
  async notice(): Promise<void> {
    if (this.worker.app.ending) await this.blame();
  }

  /** Throws the error on, unless it is that of a probe which found the app gone. */
  async explain(error: unknown): Promise<void> {
    if (!(error instanceof ProbeError) || !(await this.worker.app.hasCrashed())) throw error;
    await this.blame();
  }

  /** Tells a crash from a dropped connection, and frees an app that waits for ever. */
  async examine(trouble: Trouble): Promise<Trouble> {
    if (trouble.kind === 'timeout') await this.worker.link.endOpenChecks();
    else if (await this.worker.app.hasCrashed())
      return { kind: 'crash', problem: 'The app crashed.' };
    return trouble;
  }

  /** Marks the suspected attempt as the one that crashed the app, and has the app started again. */
  async blame(): Promise<void> {
    if (!this.#last) return this.worker.stop();
    const { ending, output } = this.worker.app;
    const { seen, occasion } = this.#last;
    const trouble = {
      kind: 'crash',
      problem: `The app crashed${ending ? `, with ${ending}` : ''}.`,
    };
    this.crashed = Object.assign(seen, { trouble, output: output.lines() });
    await this.restart(`it crashed${occasion}.`);
  }
}
