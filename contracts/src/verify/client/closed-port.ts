import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';

/**
 * Lends `use` a loopback origin that refuses connections, with the scheme of the URL `like`. The port
 * is the local end of a connection that is held open meanwhile, so nothing else can listen there.
 */
export async function withClosedPort<T>(
  like: string,
  use: (origin: string) => Promise<T>,
): Promise<T> {
  const host = '127.0.0.1';
  const server = createServer((peer) => peer.on('error', () => {}).resume());
  await once(server.listen(0, host), 'listening');
  const { port } = server.address() as AddressInfo;
  const socket = connect({ host, port, localAddress: host }).on('error', () => {});
  try {
    await once(socket, 'connect');
    return await use(`${new URL(like).protocol}//${host}:${socket.localPort}`);
  } finally {
    socket.destroy();
    server.close();
  }
}
