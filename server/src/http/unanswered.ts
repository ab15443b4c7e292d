// Requests that no route answers: a wrong path or method, or a body that could not be read.
import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { quote } from '#contracts/text/printable.js';
import { nearestName } from '#contracts/validation/nearest-name.js';
import { dialectOwning } from '../dialects/index.js';
import { answerRefusal, type Refusal, tooLarge, wrongMethod } from '../dialects/refusals.js';
import { pathOf } from '../dialects/request.js';
import type { Upstream } from '../settings/upstream-url.js';
import { send } from '../wire/send.js';
import { isControlPath } from './control-path.js';
import { exchange } from './exchange.js';
import { forward } from './upstream.js';

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'] as const;

function isForEndedSandbox({ url }: FastifyRequest): boolean {
  return url.startsWith('/s/');
}

function isFromApp(request: FastifyRequest): boolean {
  return !isControlPath(request) && request.url !== '/favicon.ico';
}

function notFound(request: FastifyRequest, paths: Set<string>): Refusal {
  const path = pathOf(request.url);
  const methods = METHODS.filter((method) => request.server.findRoute({ method, url: path }));
  if (methods.length > 0) return wrongMethod(path, methods);
  if (isForEndedSandbox(request)) {
    return { status: 404, message: 'There is no such sandbox. It was deleted, or it expired.' };
  }
  const nearest = nearestName(path, paths);
  const advice = nearest === undefined || nearest === path ? '' : ` Did you mean ${nearest}?`;
  return { status: 404, message: `There is no route ${quote(path)}.${advice}` };
}

/** Journals the refusal if it is an app's, since a wrong base URL is a common mistake. */
function refuse(request: FastifyRequest, reply: FastifyReply, refusal: Refusal): void {
  const dialect = dialectOwning(pathOf(request.url));
  const answer = answerRefusal(dialect, request, refusal);
  if (isFromApp(request)) exchange(dialect, null, () => answer)(request, reply);
  else send(reply, answer);
}

/**
 * Call it before any route is added, so that it can suggest them all. A real PDP has routes that the
 * emulator does not know, so with an `upstream` those are relayed.
 */
export function refuseUnanswered(app: FastifyInstance, upstream: Upstream | undefined): void {
  const paths = new Set<string>();
  app.addHook('onRoute', ({ url }) => void paths.add(url));

  app.setNotFoundHandler((request, reply) => {
    if (upstream && isFromApp(request) && !isForEndedSandbox(request)) {
      const dialect = dialectOwning(pathOf(request.url));
      exchange(dialect, null, (call) => forward(call, upstream))(request, reply);
    } else {
      refuse(request, reply, notFound(request, paths));
    }
  });

  app.setErrorHandler<FastifyError>(({ statusCode = 500, message }, request, reply) => {
    const messages: Record<number, string> = {
      413: tooLarge(request.routeOptions.bodyLimit).message,
      415: `The Content-Type ${quote(request.headers['content-type'])} is malformed. Send application/json.`,
    };
    // Closing while the client is still sending would reset the connection before it reads this.
    reply.removeHeader('connection');
    request.raw.resume();
    refuse(request, reply, { status: statusCode, message: messages[statusCode] ?? message });
  });
}
