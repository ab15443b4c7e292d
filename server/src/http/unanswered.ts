// Requests that no route answers: a wrong path or method, or a body that could not be read.
import type { FastifyError, FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { quote } from '#contracts/text/printable.js';
import { nearestName } from '#contracts/validation/nearest-name.js';
import type { Dialect } from '../dialects/dialect.js';
import { dialectOwning } from '../dialects/index.js';
import { pathOf } from '../dialects/request.js';
import { megabytes } from '../limits/limits.js';
import type { Answer } from '../wire/answer.js';
import { send } from '../wire/send.js';
import { isControlPath } from './control-path.js';
import { exchange } from './exchange.js';

type Refusal = (dialect: Dialect) => Answer;

function notFound(
  request: FastifyRequest,
  dialect: Dialect,
  methodsByPath: Map<string, string[]>,
): Answer {
  const path = pathOf(request.url);
  const allow = methodsByPath.get(path)?.join(', ');
  if (allow) {
    const { wrongMethodStatus = 405 } = dialect;
    return dialect.error(request, wrongMethodStatus, `${path} takes ${allow}.`, { allow });
  }
  if (path.startsWith('/s/')) {
    return dialect.error(request, 404, 'There is no such sandbox. It was deleted, or it expired.');
  }
  const nearest = nearestName(path, methodsByPath.keys());
  const advice = nearest === undefined || nearest === path ? '' : ` Did you mean ${nearest}?`;
  return dialect.error(request, 404, `There is no route ${quote(path)}.${advice}`);
}

/** Journals the refusal if it is an app's, since a wrong base URL is a common mistake. */
function refuse(request: FastifyRequest, reply: FastifyReply, refusal: Refusal): void {
  const dialect = dialectOwning(pathOf(request.url));
  const answer = refusal(dialect);
  if (isControlPath(request) || request.url === '/favicon.ico') send(reply, answer);
  else exchange(dialect, null, () => answer)(request, reply);
}

/** Call it before any route is added, so that it can suggest them all. */
export function refuseUnanswered(app: FastifyInstance): void {
  const methodsByPath = new Map<string, string[]>();
  app.addHook('onRoute', ({ url, method }) => {
    methodsByPath.set(url, [...(methodsByPath.get(url) ?? []), ...[method].flat()]);
  });
  app.setNotFoundHandler((request, reply) =>
    refuse(request, reply, (dialect) => notFound(request, dialect, methodsByPath)),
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
    refuse(request, reply, (dialect) => dialect.error(request, statusCode, detail));
  });
}
