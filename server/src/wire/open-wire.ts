import type { Answer } from './answer.js';

/** What ends when the client leaves: a socket, or one stream of a connection. */
interface Closing {
  destroyed: boolean;
  on(event: 'close', listener: () => void): unknown;
  off(event: 'close', listener: () => void): unknown;
}

/** Is told the status as soon as one goes out. */
export interface SentStatus {
  status: number | null;
}

/**
 * The way to the client of one request, for a fault to misuse. Once it is over, whoever ended it, a
 * promise from here never settles, so a fault needs no clean-up of its own.
 */
export abstract class OpenWire {
  protected isOver = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly closing: Closing,
    private readonly onOver: (clientLeft: boolean) => void,
  ) {
    closing.on('close', this.#onClose);
    if (closing.destroyed) queueMicrotask(this.#onClose);
  }

  /** A whole, well-framed answer. */
  abstract send(answer: Answer): void;
  /** Sends what was written, then a FIN. */
  abstract close(): void;
  /** Sends an RST. */
  abstract reset(): void;
  /** Drops the request, for a reset of the sandbox or a shutdown. */
  abstract abort(): void;

  wait(ms: number): Promise<void> {
    return new Promise((resolve) => {
      if (!this.isOver) this.#timer = setTimeout(resolve, ms);
    });
  }

  readonly #onClose = (): void => this.finish(true);

  protected finish(clientLeft = false): void {
    if (this.isOver) return;
    this.isOver = true;
    clearTimeout(this.#timer);
    this.closing.off('close', this.#onClose);
    this.onOver(clientLeft);
  }
}
