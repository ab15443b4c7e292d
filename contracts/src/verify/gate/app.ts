// The app under test: one that the kit starts, or one that is already running.
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../errors/input-error.js';
import { type Child, startChild } from '../children/child.js';
import { OutputTail } from '../children/output-tail.js';

/** How long an app that was said to be running may take to listen. */
const RUNNING_MS = 3000;

function isListening({ hostname, port, protocol }: URL): Promise<boolean> {
  return new Promise((resolve) => {
    const host = hostname.replace(/^\[|\]$/g, '');
    const socket = connect({ host, port: Number(port || (protocol === 'https:' ? 443 : 80)) });
    const settle = (listens: boolean) => () => resolve(Boolean(socket.destroy()) && listens);
    socket.setTimeout(1000, settle(false)).on('error', settle(false)).on('connect', settle(true));
  });
}

export class App {
  readonly output = new OutputTail();
  #child: Child | undefined;

  constructor(
    private readonly route: URL,
    private readonly command: string[] | undefined,
    private readonly env: NodeJS.ProcessEnv,
    readonly startMs: number,
  ) {}

  /** Starts it unless it runs, and waits until it listens. */
  async ready(): Promise<void> {
    const { route, command } = this;
    if (this.#child && (await isListening(route))) return;
    if (command) await this.#start(command);
    let exitCode: number | undefined;
    const ended = this.#child?.ended.then((code) => void (exitCode = code));
    ended?.catch(() => {});
    const waitMs = command ? this.startMs : RUNNING_MS;
    const deadline = performance.now() + waitMs;
    while (!(await isListening(route))) {
      if (exitCode !== undefined) {
        throw this.#error(
          `The app exited with code ${exitCode} before it listened on ${route.host}.`,
        );
      }
      if (performance.now() > deadline) {
        throw this.#error(
          command
            ? `The app did not listen on ${route.host} within ${waitMs} ms. Check the URL's port, or raise --start-timeout.`
            : `Nothing listens on ${route.host}. Start the app, or put its command after "--".`,
        );
      }
      await Promise.race([sleep(50), ...(ended ? [ended] : [])]);
    }
  }

  /** Whether an app that the kit started has ended, or does so within a moment. */
  async hasCrashed(): Promise<boolean> {
    return (
      this.#child !== undefined &&
      (await Promise.race([this.#child.ended, sleep(600)])) !== undefined
    );
  }

  async stop(): Promise<void> {
    await this.#child?.stop();
    this.#child = undefined;
  }

  async #start(command: string[]): Promise<void> {
    await this.stop();
    if (await isListening(this.route)) {
      throw new InputError(
        `Something already listens on ${this.route.host}, and would be tested in place of the app. Stop it, or use another port.`,
      );
    }
    // Standard input stays open, since some development servers end when it closes.
    this.#child = await startChild(command, {
      stdio: 'pipe',
      env: { ...process.env, ...this.env },
    });
    for (const stream of [this.#child.process.stdout, this.#child.process.stderr]) {
      stream?.setEncoding('utf8').on('data', (text: string) => this.output.add(text));
    }
  }

  #error(problem: string): InputError {
    return new InputError([problem, ...this.output.lines()].join('\n'));
  }
}
