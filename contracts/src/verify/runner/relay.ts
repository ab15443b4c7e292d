// A port in front of the emulator that the kit can close, so that the app's connection is refused.
// It passes bytes, half-closes and resets on as they come, and so carries TLS too.
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, InputError, messageOf } from '../../errors/input-error.js';

const SOCKETS = { allowHalfOpen: true, noDelay: true };
/** Below the ports that systems hand out, so that nothing is given this one while it is closed. */
const FREE_PORTS = [10_000, 20_000] as const;
const TRIES = 50;

export class Relay {
  #port = 0;
  #servers: Server[] = [];
  readonly #sockets = new Set<Socket>();
  #isSilent = false;
  /** Is told of the bytes that pass, and of who sent them. */
  onData: ((bytes: Buffer, from: 'app' | 'emulator') => void) | undefined;

  private constructor(private readonly target: URL) {}

  /** `url` is that of an emulator or a sandbox. Port 0 picks a free one. */
  static async start(url: string, port: number): Promise<Relay> {
    const relay = new Relay(new URL(url));
    for (let tried = 1; ; tried += 1) {
      relay.#port = port || randomInt(...FREE_PORTS);
      try {
        await relay.#listen();
        return relay;
      } catch (error) {
        if (port === 0 && tried < TRIES) continue;
        throw new InputError(
          codeOf(error) === 'EADDRINUSE'
            ? `Port ${relay.#port} is already in use. Stop what listens there, choose another with --port, or give --url if it is an emulator.`
            : `Cannot listen on port ${relay.#port}: ${messageOf(error)}. Choose another with --port.`,
        );
      }
    }
  }

  /** The emulator's URL by way of the relay. */
  get url(): string {
    const { protocol, pathname } = this.target;
    return `${protocol}//127.0.0.1:${this.#port}${pathname.replace(/\/$/, '')}`;
  }

  /** A connection that is opened while `act` runs is accepted, and is never answered. */
  async whileSilent<T>(act: () => Promise<T>): Promise<T> {
    this.#isSilent = true;
    return act().finally(() => (this.#isSilent = false));
  }

  /** Nothing listens, and no connection is open, while `act` runs. */
  async whileClosed<T>(act: () => Promise<T>): Promise<T> {
    const hadConnections = this.#sockets.size > 0;
    await this.close();
    // Time for the app to drop the connections from its pool.
    if (hadConnections) await sleep(20);
    try {
      return await act();
    } finally {
      await this.#reopen();
    }
  }

  endConnections(): void {
    for (const socket of this.#sockets) socket.destroy();
  }

  async close(): Promise<void> {
    const closing = this.#servers.map((server) => new Promise((done) => server.close(done)));
    this.#servers = [];
    this.endConnections();
    await Promise.all(closing);
  }

  async #reopen(): Promise<void> {
    for (let tried = 1; ; tried += 1) {
      try {
        return await this.#listen();
      } catch (error) {
        if (tried === TRIES) {
          throw new InputError(`Cannot listen on port ${this.#port} again: ${messageOf(error)}.`);
        }
        await sleep(100);
      }
    }
  }

  /** On both loopback addresses, whatever the app's resolver makes of `localhost`. */
  async #listen(): Promise<void> {
    for (const host of ['127.0.0.1', '::1']) {
      const server = createServer(SOCKETS, (socket) => this.#join(socket));
      try {
        await once(server.listen({ port: this.#port, host, backlog: 4096 }), 'listening');
        this.#servers.push(server);
      } catch (error) {
        const lacksIpv6 = host === '::1' && codeOf(error) !== 'EADDRINUSE';
        if (lacksIpv6) return;
        await this.close();
        throw error;
      }
    }
  }

  #join(app: Socket): void {
    if (this.#isSilent) {
      this.#sockets.add(app);
      app.on('close', () => this.#sockets.delete(app)).on('error', () => {});
      return void app.on('end', () => app.destroy()).resume();
    }
    const { hostname, port, protocol } = this.target;
    const emulator = connect({
      ...SOCKETS,
      host: hostname.replace(/^\[|\]$/g, ''),
      port: Number(port || (protocol === 'https:' ? 443 : 80)),
    });
    for (const [from, to] of [
      [app, emulator],
      [emulator, app],
    ] as const) {
      this.#sockets.add(from);
      from.on('close', () => this.#sockets.delete(from));
      from.on('error', () =>
        to.connecting || to.destroyed || to.writableEnded ? to.destroy() : to.resetAndDestroy(),
      );
      from.pipe(to);
      from.on('data', (bytes: Buffer) => this.onData?.(bytes, from === app ? 'app' : 'emulator'));
    }
  }
}
