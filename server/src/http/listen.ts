import { once } from 'node:events';
import type { Server as HttpServer } from 'node:http';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { codeOf, InputError, messageOf } from '#contracts/errors/input-error.js';
import { quote } from '#contracts/text/printable.js';
import { formatOrigin, type Scheme } from './origin.js';

export interface Listener {
  url: string;
  /** Stops listening and ends every connection, idle or not. */
  close(): Promise<void>;
}

// Node's default of 511 makes a burst of connections wait a second for a retry.
const backlog = 4096;
const NO_IPV6 = ['EADDRNOTAVAIL', 'EAFNOSUPPORT', 'EPROTONOSUPPORT', 'EINVAL'];
const WILDCARDS: Record<string, string> = { '0.0.0.0': '127.0.0.1', '::': '127.0.0.1' };

async function bind(server: Server, port: number, host: string): Promise<number> {
  await once(server.listen({ port, host, backlog }), 'listening');
  return (server.address() as AddressInfo).port;
}

function stop(server: Server): Promise<void> {
  return new Promise((resolve) => server.close(() => resolve()));
}

/** Binds both loopback addresses, whatever this machine's resolver makes of `localhost`. */
async function bindLoopback(http: HttpServer, twin: Server, wanted: number): Promise<number> {
  for (let attempt = 1; ; attempt += 1) {
    const port = await bind(http, wanted, '127.0.0.1');
    try {
      return await bind(twin, port, '::1');
    } catch (error) {
      if (NO_IPV6.includes(codeOf(error) ?? '')) return port;
      await stop(http);
      // A port that was free on IPv4 can be taken on IPv6.
      if (wanted !== 0 || attempt === 10) throw error;
    }
  }
}

export async function listen(
  http: HttpServer,
  scheme: Scheme,
  port: number,
  host?: string,
): Promise<Listener> {
  const sockets = new Set<Socket>();
  http.on('connection', (socket: Socket) => {
    sockets.add(socket.once('close', () => sockets.delete(socket)));
  });
  const twin = createServer({ allowHalfOpen: true, noDelay: true }, (socket) =>
    http.emit('connection', socket),
  );
  const address = host === 'localhost' ? undefined : host;
  try {
    const bound = await (address ? bind(http, port, address) : bindLoopback(http, twin, port));
    return {
      url: formatOrigin(scheme, address ? (WILDCARDS[address] ?? address) : '127.0.0.1', bound),
      async close() {
        const stopped = Promise.all([stop(http), stop(twin)]);
        for (const socket of sockets) socket.destroy();
        await stopped;
      },
    };
  } catch (error) {
    throw new InputError(explain(error, port, host));
  }
}

function explain(error: unknown, port: number, host = 'localhost'): string {
  switch (codeOf(error)) {
    case 'EADDRINUSE':
      return `Port ${port} is already in use. Stop what listens there, or choose another with --port (0 picks a free one).`;
    case 'EACCES':
      return `Listening on port ${port} is not permitted. Choose one above 1023 with --port.`;
    default:
      return `Cannot listen on ${quote(host)}: ${messageOf(error)}. Check --host.`;
  }
}
