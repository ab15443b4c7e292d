// The one way that a request to the emulated PDP takes: handler, fault, journal.
import type { FastifyReply, FastifyRequest } from 'fastify';
import { InputError, messageOf } from '#contracts/errors/input-error.js';
import type { Route } from '#contracts/schemas/faults.js';
import { recordOf } from '../sandbox/journal-record.js';
import { overrideOf } from './overrides.js';
import type { Plan } from '../faults/planner.js';
import { sabotage } from './sabotage.js';
import { LIMITS } from '../limits/limits.js';
import { type Answer, type Headers, problem } from '../wire/answer.js';
import { Call, type Handler } from './call.js';

type RouteHandler = (request: FastifyRequest, reply: FastifyReply) => void;

/** Makes a Fastify handler. Rules can only match a request that has a `route`. */
export function exchange(route: Route | null, handler: Handler): RouteHandler {
  return (request, reply) => {
    reply.hijack();
    const call = new Call(request, route);
    let override: Plan | undefined;
    try {
      override = overrideOf(call);
      if (call.isTooDeep) {
        throw new InputError(`The body is nested more than ${LIMITS.nesting} levels deep.`);
      }
      const answer = handler(call);
      if (!(answer instanceof Promise)) return deliver(call, reply, answer, override);
      answer
        .catch((error: unknown) => failure(call, error))
        .then((settled) => deliver(call, reply, settled, override))
        .catch(() => reply.raw.destroy());
    } catch (error) {
      if (reply.raw.headersSent) reply.raw.destroy();
      else deliver(call, reply, failure(call, error), undefined);
    }
  };
}

function failure(call: Call, error: unknown): Answer {
  const answer =
    error instanceof InputError
      ? problem(call, 400, error.message)
      : problem(call, 500, `The emulator failed: ${messageOf(error)}`);
  return { ...answer, exempt: true };
}

function deliver(call: Call, reply: FastifyReply, answer: Answer, override?: Plan): void {
  const { faults, journal } = call.sandbox;
  const isGone = call.request.socket.destroyed;
  // A reset has ended it while it waited for an upstream.
  if (isGone && call.run !== journal.run) return;
  const record = recordOf(call, answer);
  const plan = answer.exempt ? undefined : (override ?? faults.plan(record));
  if (plan) return sabotage(call, reply, answer, record, plan);

  record.clientLeft = isGone;
  // Under load, all waiting requests are then decided in one go and written in another. Taking turns
  // between the two costs far more, as each write wakes the client and cools the caches.
  setImmediate(sendOrDrop, reply, answer);
  record.status = isGone ? null : answer.status;
  record.durationMs = performance.now() - call.arrivedAt;
  call.onEnd?.(answer.status);
  journal.add(record);
}

/** Outside a handler, nothing else would keep a failed write from ending the process. */
function sendOrDrop(reply: FastifyReply, answer: Answer): void {
  try {
    send(reply, answer);
  } catch {
    reply.raw.destroy();
  }
}

/** Writes a whole answer, with the CORS headers that the reply has gathered. */
export function send(reply: FastifyReply, { status, headers, body }: Answer): void {
  const all: Headers = Object.assign(reply.getHeaders(), headers);
  if (status !== 204) all['content-length'] = Buffer.byteLength(body);
  reply.hijack().raw.writeHead(status, all).end(body);
}
