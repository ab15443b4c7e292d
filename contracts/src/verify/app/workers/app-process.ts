// The app under test: one that the kit starts, or one that is already running.
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../../../errors/input-error.js';
import { type Child, startChild } from '../../children/child.js';
import { OutputTail } from '../../children/output-tail.js';

/** It ended before it was ready, or did not get ready in time. */
export class NotReady extends InputError {}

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
  isReady = false;
  /** It has dropped a request and lived on, so the next drop need not be watched for long. */
  #hasDropped = false;

  /** @param url Absent for an app that does not listen, and for a suite of commands alone. */
  constructor(
    private readonly url: URL | undefined,
    private readonly command: string[] | undefined,
    readonly startMs: number,
  ) {}

  get canRestart(): boolean {
    return this.command !== undefined;
  }

  /** Whether anything lives on from one attempt to the next. */
  get exists(): boolean {
    return this.url !== undefined || this.canRestart;
  }

  /** How an app that the kit started has ended by itself, if it has. */
  get ending(): string | undefined {
    const { exitCode, signalCode } = this.#child?.process ?? {};
    // A launcher that leaves the app running in the background ends with 0.
    return exitCode ? `code ${exitCode}` : (signalCode ?? undefined);
  }

  /** Starts it if the kit is to, and waits until it listens and `whyNotReady` finds nothing. */
  async start(
    env: NodeJS.ProcessEnv,
    whyNotReady?: () => Promise<string | undefined>,
  ): Promise<void> {
    const { url, command } = this;
    if (command) await this.#spawn(command, env);
    let exitCode: number | undefined;
    void this.#child?.ended.then(
      (code) => (exitCode = code),
      () => {},
    );
    const start = performance.now();
    while (url && !(await isListening(url))) {
      if (exitCode !== undefined) {
        throw this.#error(
          `The app exited with code ${exitCode} before it listened on ${url.host}.`,
        );
      }
      if (performance.now() - start > (command ? this.startMs : RUNNING_MS)) {
        throw this.#error(
          command
            ? `The app did not listen on ${url.host} within ${this.startMs} ms. Check the URL's port, or raise --start-timeout.`
            : `Nothing listens on ${url.host}. Start the app, or put its command after "--".`,
        );
      }
      await sleep(15);
    }
    for (let problem; (problem = await whyNotReady?.()); await sleep(50)) {
      if (exitCode) throw this.#error(`The app exited with code ${exitCode} before it was ready.`);
      if (performance.now() - start > this.startMs) throw this.#error(problem);
    }
    this.isReady = true;
  }

  /** After an attempt that got no answer: whether the app is gone, or goes within a moment. */
  async hasCrashed(): Promise<boolean> {
    if (!this.exists) return false;
    const ended = this.#child?.ended ?? sleep(100);
    await Promise.race([ended, sleep(this.#hasDropped ? 50 : 600)]);
    const isGone =
      this.ending !== undefined || (this.url !== undefined && !(await isListening(this.url)));
    this.#hasDropped ||= !isGone;
    return isGone;
  }

  async stop(): Promise<void> {
    this.isReady = false;
    await this.#child?.stop();
    this.#child = undefined;
  }

  async #spawn(command: string[], env: NodeJS.ProcessEnv): Promise<void> {
    await this.stop();
    if (this.url && (await isListening(this.url))) {
      throw new InputError(
        `Something already listens on ${this.url.host}, and would be tested in place of the app. Stop it, or use another port.`,
      );
    }
    // Standard input stays open, since some development servers end when it closes.
    this.#child = await startChild(command, { stdio: 'pipe', env });
    for (const stream of [this.#child.process.stdout, this.#child.process.stderr]) {
      stream?.setEncoding('utf8').on('data', (text: string) => this.output.add(text));
    }
  }

  #error(problem: string): NotReady {
    return new NotReady([problem, ...this.output.lines()].join('\n'));
  }
}
