// Requests that no route answers: a wrong path or method, or a body that could not be read.
import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { quote } from '#contracts/text/printable.js';
import { nearestName } from '#contracts/validation/nearest-name.js';
import { isControlPath } from '../control/guard.js';
import { megabytes } from '../limits/limits.js';
import { type Answer, problem } from '../wire/answer.js';
import { exchange, send } from './exchange.js';

function notFound(request: FastifyRequest, methodsByPath: Map<string, string[]>): Answer {
  const path = request.url.split('?', 1)[0] ?? '';
  const methods = methodsByPath.get(path)?.join(', ');
  if (methods) {
    return problem(request, 405, `${path} takes ${methods}.`, { headers: { allow: methods } });
  }
  if (path.startsWith('/s/')) {
    return problem(request, 404, 'There is no such sandbox. It was deleted, or it expired.');
  }
  const nearest = nearestName(path, methodsByPath.keys());
  const advice = nearest === undefined || nearest === path ? '' : ` Did you mean ${nearest}?`;
  return problem(request, 404, `There is no route ${quote(path)}.${advice}`);
}

/** Journals the refusal if it is an app's, since a wrong base URL is a common mistake. */
function refuse(request: FastifyRequest, reply: FastifyReply, answer: Answer): void {
  if (isControlPath(request) || request.url === '/favicon.ico') send(reply, answer);
  else exchange(null, () => answer)(request, reply);
}

/** Call it before any route is added, so that it can suggest them all. */
export function refuseUnanswered(app: FastifyInstance): void {
  const methodsByPath = new Map<string, string[]>();
  app.addHook('onRoute', ({ url, method }) => {
    methodsByPath.set(url, [...(methodsByPath.get(url) ?? []), ...[method].flat()]);
  });
  app.setNotFoundHandler((request, reply) =>
    refuse(request, reply, notFound(request, methodsByPath)),
  );

  app.setErrorHandler<FastifyError>(({ statusCode = 500, message }, request, reply) => {
    const limit = megabytes(request.routeOptions.bodyLimit);
    const details: Record<number, string> = {
      413: `The body is larger than the limit of ${limit}.`,
      415: `The Content-Type ${quote(request.headers['content-type'])} is malformed. Send application/json.`,
    };
    const detail = details[statusCode] ?? message;
    // Closing while the client is still sending would reset the connection before it reads this.
    reply.removeHeader('connection');
    request.raw.resume();
    refuse(request, reply, problem(request, statusCode, detail));
  });
}
