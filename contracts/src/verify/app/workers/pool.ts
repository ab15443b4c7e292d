// Starts the workers of a run, each with its own PDP, and stops all that they started.
import type { Host, Issuer } from '../host.js';
import type { VerifyAppOptions } from '../options.js';
import type { LoadedSuite } from '../suite/plan.js';
import { freePort } from './free-port.js';
import { withPdp } from './pdp-link.js';
import { Worker } from './worker.js';

export async function withWorkers<T>(
  suite: LoadedSuite,
  host: Host,
  options: VerifyAppOptions,
  use: (workers: Worker[]) => Promise<T>,
): Promise<T> {
  const { plan, dialect } = suite;
  const count = Math.min(options.workers ?? 1, plan.routes.length);

  function withMore(workers: Worker[], issuer: Issuer | undefined): Promise<T> {
    if (workers.length === count) return use(workers);
    return withPdp(suite, host, options, async (link) => {
      const port = plan.uses.has('PDP_APP_PORT') ? await freePort() : undefined;
      const worker = new Worker({
        ...options,
        suite: plan,
        dialect,
        link,
        issuer,
        port,
        number: workers.length + 1,
      });
      return withMore([...workers, worker], issuer).finally(() => worker.stop());
    });
  }

  const issuer =
    plan.uses.has('PDP_ISSUER') || plan.uses.has('PDP_JWKS_URL')
      ? await host.startIssuer()
      : undefined;
  return withMore([], issuer).finally(() => issuer?.close());
}
