import type { IncomingMessage } from 'node:http';
import cors, { type FastifyCorsOptions } from '@fastify/cors';
import Fastify, { type FastifyError, type FastifyInstance, type FastifyRequest } from 'fastify';
import { CONTROL_BASE } from '../../contracts/src/schemas/control.js';
import { quote } from '../../contracts/src/text.js';
import { isRecord } from '../../contracts/src/validation/mistakes.js';
import { nearestName } from '../../contracts/src/validation/nearest-name.js';
import { apiRoutes } from './api/routes.js';
import { refuseForeign } from './control/guard.js';
import { controlRoutes } from './control/routes.js';
import type { Sandbox } from './control/sandbox.js';
import type { Emulator } from './emulator.js';
import { REDIRECTED_PATH } from './faults/sabotage.js';
import { type Answer, problem } from './http/answer.js';
import { exchange, send } from './http/exchange.js';
import { identityRoutes } from './identity/routes.js';
import { LIMITS, megabytes } from './limits.js';
import { pageRoutes } from './page/routes.js';

declare module 'fastify' {
  interface FastifyRequest {
    /** The sandbox that the path names, or the root. */
    readonly sandbox: Sandbox;
  }
}

const SANDBOX = Symbol('sandbox');
type Routed = IncomingMessage & { [SANDBOX]?: Sandbox };

const OPEN_TO_ALL: FastifyCorsOptions = {
  origin: true,
  credentials: true,
  methods: ['GET', 'HEAD', 'POST', 'PUT', 'DELETE'],
  exposedHeaders: [
    'Retry-After',
    'Idempotency-Replayed',
    'WWW-Authenticate',
    'X-RateLimit-Limit',
    'X-RateLimit-Remaining',
  ],
  maxAge: 600,
  strictPreflight: false,
};

function isControl({ url }: FastifyRequest): boolean {
  return url.includes(CONTROL_BASE);
}

/** Builds the app without listening. */
export async function buildApp(emulator: Emulator): Promise<FastifyInstance> {
  const { sandboxes, settings } = emulator;
  const unused = (): never => {
    throw new Error('Routes are checked by TypeBox, and answers are plain JSON.');
  };
  const app = Fastify({
    bodyLimit: LIMITS.requestBytes,
    requestTimeout: 60_000,
    routerOptions: { ignoreTrailingSlash: true },
    // Ajv would coerce `"id": 42` to a string, and loading it would double the start-up time.
    schemaController: {
      compilersFactory: { buildValidator: () => unused, buildSerializer: () => unused },
    },
    frameworkErrors: (error, request, reply) => send(reply, problem(request, 400, error.message)),
    // Every sandbox is served by the same routes, with its prefix taken off.
    rewriteUrl(raw: Routed) {
      const url = raw.url ?? '/';
      const [prefix, id] = (url.startsWith('/s/') && /^\/s\/(\w+)(?=\/|$)/.exec(url)) || [];
      const sandbox = id === undefined ? undefined : sandboxes.use(id);
      if (!sandbox || !prefix) return url;
      raw[SANDBOX] = sandbox;
      return url.slice(prefix.length) || '/';
    },
  });
  app.decorateRequest('sandbox', {
    getter() {
      return (this.raw as Routed)[SANDBOX] ?? sandboxes.root;
    },
  });

  // Production reads whatever it is sent, so bodies reach the handlers as they came.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, bytes, done) =>
    done(null, bytes),
  );

  const methodsByPath = new Map<string, string[]>();
  app.addHook('onRoute', ({ url, method }) => {
    methodsByPath.set(url, [...(methodsByPath.get(url) ?? []), ...[method].flat()]);
  });
  const unanswered = (request: FastifyRequest): Answer => notFound(request, methodsByPath);
  const journalUnanswered = exchange(null, ({ request }) => unanswered(request));
  app.setNotFoundHandler((request, reply) => {
    const isNoise = isControl(request) || request.url === '/favicon.ico';
    if (isNoise) send(reply, unanswered(request));
    else journalUnanswered(request, reply);
  });

  app.setErrorHandler<FastifyError>(({ statusCode = 500, message }, request, reply) => {
    const limit = megabytes(request.routeOptions.bodyLimit);
    const detail = statusCode === 413 ? `The body is larger than the limit of ${limit}.` : message;
    const answer = problem(request, statusCode, detail);
    // Closing while the client is still sending would reset the connection before it reads this.
    reply.removeHeader('connection');
    request.raw.resume();
    if (isControl(request)) send(reply, answer);
    else exchange(null, () => answer)(request, reply);
  });

  await app.register(cors, {
    delegator(request, done) {
      const isClosed = isControl(request) && refuseForeign(request, settings);
      done(null, isClosed ? { origin: false } : OPEN_TO_ALL);
    },
  });
  await app.register(apiRoutes, emulator);
  await app.register(identityRoutes, emulator);
  await app.register(controlRoutes, { ...emulator, prefix: CONTROL_BASE });
  await app.register(pageRoutes, emulator);

  app.route({
    method: ['GET', 'POST', 'DELETE'],
    url: `${REDIRECTED_PATH}/:id`,
    handler: exchange(null, ({ request, sandbox }) => {
      const id = isRecord(request.params) ? String(request.params.id) : '';
      const answer = sandbox.memory.redirected.get(id);
      if (!answer) return unanswered(request);
      const { status, headers, body } = answer;
      return { status, headers, body, exempt: true, note: 'The client followed a redirect.' };
    }),
  });

  await app.ready();
  return app;
}

function notFound(request: FastifyRequest, methodsByPath: Map<string, string[]>): Answer {
  const path = request.url.split('?', 1)[0] ?? '';
  const methods = methodsByPath.get(path)?.join(', ');
  if (methods && request.method !== 'OPTIONS') {
    return problem(request, 405, `${path} takes ${methods}.`, { headers: { allow: methods } });
  }
  if (path.startsWith('/s/')) {
    return problem(request, 404, 'There is no such sandbox. It was deleted, or it expired.');
  }
  const nearest = nearestName(path, methodsByPath.keys());
  const advice = nearest === undefined ? '' : ` Did you mean ${nearest}?`;
  return problem(request, 404, `There is no route ${quote(path)}.${advice}`);
}
