// The names that a running emulator and the kit's verifiers show.
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { FastifyInstance } from 'fastify';
import type * as Contracts from '#contracts/index.js';
import { DEFAULT_DIALECT, DIALECTS } from '#contracts/schemas/dialects.js';
import type * as Pdpkit from '../../server/src/index.js';

/** Only the emulator's own answers lead to these. */
const INTERNAL_ROUTES = /^\/(redirected|__pdp\/assets)\//;

function load<Module>(folder: string, entry: string): Promise<Module> {
  return import(pathToFileURL(join(folder, `dist/lib/${entry}.js`)).href) as Promise<Module>;
}

/** Starts an emulator, and notes each route as Fastify is given it. */
async function startNotingRoutes(folder: string, names: string[]): Promise<Pdpkit.RunningPdp> {
  function onNewApp(message: unknown): void {
    (message as { fastify: FastifyInstance }).fastify.addHook('onRoute', ({ method, url }) => {
      if (INTERNAL_ROUTES.test(url)) return;
      // What a parameter is called makes no difference to a caller.
      const path = url.replace(/:\w+/g, ':param');
      const methods = [method].flat().filter((name) => name !== 'HEAD');
      names.push(...methods.map((name) => `route ${name} ${path}`));
    });
  }
  const { startPdp } = await load<typeof Pdpkit>(folder, 'index');
  subscribe('fastify.initialization', onNewApp);
  try {
    return await startPdp({ policy: join(folder, 'examples/shop.policy.yaml') });
  } finally {
    unsubscribe('fastify.initialization', onNewApp);
  }
}

async function faultNames(pdp: Contracts.Pdp): Promise<string[]> {
  const answer = await fetch(`${pdp.url}/__pdp/scenarios`);
  const { scenarios } = (await answer.json()) as { scenarios: { name: string }[] };
  const names = scenarios.map(({ name }) => `scenario ${name}`);
  for (const dialect of DIALECTS) {
    const where = dialect === DEFAULT_DIALECT ? '' : ` in ${dialect}`;
    names.push(...(await pdp.catalogue(dialect)).map(({ name }) => `fault ${name}${where}`));
  }
  return names;
}

/** An app that refuses without asking fails the first case, and the report lists the rest at once. */
async function caseNames(folder: string, { url, baseUrl }: Contracts.Pdp): Promise<string[]> {
  const { verifyGate, verifyServer } = await load<typeof Contracts>(folder, 'contracts');
  const app = createServer((_request, response) => response.writeHead(403).end());
  await once(app.listen(0, '127.0.0.1'), 'listening');
  const route = `http://127.0.0.1:${(app.address() as AddressInfo).port}/`;
  const gate = await verifyGate({ url, route }).finally(() => app.close());
  const server = await verifyServer({
    baseUrl,
    url,
    token: 'dev',
    maxQueries: 1,
    requestsPerMinute: 100_000,
  });
  return [
    ...gate.cases.map(({ id }) => `case gate ${id}`),
    ...server.cases.map(({ id }) => `case server ${id}`),
  ];
}

export async function emulatorNames(folder: string): Promise<string[]> {
  const routes: string[] = [];
  const pdp = await startNotingRoutes(folder, routes);
  try {
    return [...routes, ...(await faultNames(pdp)), ...(await caseNames(folder, pdp))];
  } finally {
    await pdp.close();
  }
}
