import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:net';

const given = new Set<number>();

/** From below the range that systems hand out, so that nothing takes it while the app restarts. */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = randomInt(30_000, 32_768);
    if (given.size > 2000) given.clear();
    if (given.has(port)) continue;
    given.add(port);
    const server = createServer().listen(port, '127.0.0.1');
    if (!(await once(server, 'listening').catch(() => false))) continue;
    await new Promise((resolve) => server.close(resolve));
    return port;
  }
}
