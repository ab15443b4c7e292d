// The app under test: one that the kit starts, or one that is already running.
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../../errors/input-error.js';
import { type Child, startChild } from '../../children/child.js';
import { OutputTail } from '../../children/output-tail.js';

/** How long an app that was said to be running may take to listen. */
const RUNNING_MS = 3000;

function isListening({ hostname, port, protocol }: URL): Promise<boolean> {
  return new Promise((resolve) => {
    const host = hostname.replace(/^\[|\]$/g, '');
    const socket = connect({ host, port: Number(port || (protocol === 'https:' ? 443 : 80)) });
    const settle = (listens: boolean) => () => {
      socket.destroy();
      resolve(listens);
    };
    socket.setTimeout(1000, settle(false)).on('error', settle(false)).on('connect', settle(true));
  });
}

export class AppProcess {
  readonly output = new OutputTail();
  #child: Child | undefined;
  #isReady = false;
  /** It has dropped a request and lived on, so the next drop need not be watched for long. */
  #hasDropped = false;

  constructor(
    private readonly url: URL,
    private readonly command: string[] | undefined,
    readonly env: NodeJS.ProcessEnv,
    readonly startMs: number,
  ) {}

  get canRestart(): boolean {
    return this.command !== undefined;
  }

  /** Whether an app that the kit started has ended by itself. */
  get hasEnded(): boolean {
    const { exitCode = null, signalCode = null } = this.#child?.process ?? {};
    // A launcher that leaves the app running in the background ends with 0.
    return Boolean(exitCode) || signalCode !== null;
  }

  /** Starts it unless it runs, and waits until it listens. */
  async ready(): Promise<void> {
    const { url, command } = this;
    if (this.#isReady) return;
    if (command) await this.#start(command);
    let exitCode: number | undefined;
    const ended = this.#child?.ended.then((code) => void (exitCode = code));
    ended?.catch(() => {});
    const waitMs = command ? this.startMs : RUNNING_MS;
    const deadline = performance.now() + waitMs;
    while (!(await isListening(url))) {
      if (exitCode !== undefined) {
        throw this.#error(
          `The app exited with code ${exitCode} before it listened on ${url.host}.`,
        );
      }
      if (performance.now() > deadline) {
        throw this.#error(
          command
            ? `The app did not listen on ${url.host} within ${waitMs} ms. Check the URL's port, or raise --start-timeout.`
            : `Nothing listens on ${url.host}. Start the app, or put its command after "--".`,
        );
      }
      await Promise.race([sleep(50), ...(ended ? [ended] : [])]);
    }
    this.#isReady = true;
  }

  /** After a request that got no answer: whether the app is gone, or goes within a moment. */
  async hasCrashed(): Promise<boolean> {
    const ended = this.#child?.ended ?? sleep(100);
    await Promise.race([ended, sleep(this.#hasDropped ? 50 : 600)]);
    const isGone = this.hasEnded || !(await isListening(this.url));
    this.#hasDropped ||= !isGone;
    return isGone;
  }

  /** The next `ready` starts it again, if the kit started it. */
  async stop(): Promise<void> {
    this.#isReady = false;
    await this.#child?.stop();
    this.#child = undefined;
  }

  async #start(command: string[]): Promise<void> {
    await this.stop();
    if (await isListening(this.url)) {
      throw new InputError(
        `Something already listens on ${this.url.host}, and would be tested in place of the app. Stop it, or use another port.`,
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
