import type { RequestListener, Server } from 'node:http';
import Fastify, { type FastifyInstance } from 'fastify';
import { CONTROL_BASE } from '#contracts/schemas/control.js';
import { dialectNamed, dialectOwning, routePathOf } from '../dialects/index.js';
import { pathOf } from '../dialects/request.js';
import { controlRoutes } from '../control/routes.js';
import type { Emulator } from '../control/emulator-parts.js';
import { refuseForeign } from '../control/guard.js';
import { isControlPath } from '../http/control-path.js';
import { parkedAnswer, REDIRECTED_ROUTE } from '../http/redirected.js';
import { allowBrowsers } from '../http/cors.js';
import { exchange } from '../http/exchange.js';
import { send } from '../wire/send.js';
import { type DialectParts, dialectRoutes } from './dialect-routes.js';
import { decorateWithSandbox, stripSandboxPrefix } from '../http/sandbox-prefix.js';
import { refuseUnanswered } from '../http/unanswered.js';
import { identityRoutes } from './identity-routes.js';
import { LIMITS } from '../limits/limits.js';
import { pageRoutes } from '../control/dashboard-routes.js';

function unused(): never {
  throw new Error('Input is checked with TypeBox, and answers are plain JSON.');
}

function routeUrlOf(url: string): string {
  const path = pathOf(url);
  return routePathOf(path) + url.slice(path.length);
}

/** Builds the app without listening. Without a `server`, it gets one for plain HTTP. */
export async function buildApp(
  emulator: Emulator & DialectParts,
  server?: Server,
): Promise<FastifyInstance> {
  const withoutSandbox = stripSandboxPrefix(emulator.sandboxes);
  const app = Fastify({
    serverFactory: server && ((handler: RequestListener) => server.on('request', handler)),
    bodyLimit: LIMITS.requestBytes,
    requestTimeout: LIMITS.uploadMs,
    // It would set a timer for each route, and nothing here waits.
    pluginTimeout: 0,
    routerOptions: { ignoreTrailingSlash: true },
    // Ajv would coerce `"id": 42` to a string, and it is slow to load.
    schemaController: {
      compilersFactory: { buildValidator: () => unused, buildSerializer: () => unused },
    },
    frameworkErrors: (error, request, reply) =>
      send(reply, dialectOwning(pathOf(request.url)).error(400, error.message, {}, request)),
    rewriteUrl: (raw) => routeUrlOf(withoutSandbox(raw)),
  });
  decorateWithSandbox(app, emulator.sandboxes);
  refuseUnanswered(app, emulator.settings.upstream);

  // Production reads whatever it is sent, so bodies reach the handlers as they came.
  app.removeAllContentTypeParsers();
  // Naming the usual type lets Fastify find the parser in its cache.
  app.addContentTypeParser(
    ['application/json', '*'],
    { parseAs: 'buffer' },
    (_request, bytes, done) => done(null, bytes),
  );

  app.addHook(
    'onRequest',
    allowBrowsers((request) =>
      isControlPath(request) ? refuseForeign(request, emulator.settings) : undefined,
    ),
  );
  dialectRoutes(app, emulator);
  identityRoutes(app, emulator);
  await app.register(controlRoutes, { ...emulator, prefix: CONTROL_BASE });
  pageRoutes(app, emulator);
  app.route({
    method: ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'],
    url: REDIRECTED_ROUTE,
    handler: exchange(dialectNamed(), null, parkedAnswer),
  });
  await app.ready();
  return app;
}
