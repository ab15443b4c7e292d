// The one way that a request to the emulated PDP takes: handler, fault, journal.
import type { FastifyReply, FastifyRequest } from 'fastify';
import { InputError, messageOf } from '#contracts/errors/input-error.js';
import type { Route } from '#contracts/schemas/faults.js';
import type { Dialect } from '../dialects/dialect.js';
import { faultsFitting } from '../dialects/item-faults.js';
import { refuseIfTooDeep } from '../dialects/refusals.js';
import { type Override, overrideOf, planOverride } from '../faults/overrides.js';
import type { Plan } from '../faults/plan.js';
import type { JournalRecord } from '../sandbox/journal-record.js';
import type { Answer } from '../wire/answer.js';
import { Call, type Handler } from './call.js';
import { type Channel, HttpChannel } from './channel.js';
import { tooManyPending, weightOf } from './pending-limit.js';
import { recordOf } from './record-call.js';
import { sabotage } from './sabotage.js';

type RouteHandler = (request: FastifyRequest, reply: FastifyReply) => void;

/** Makes a Fastify handler. Rules can only match a request that has a `route`. */
export function exchange(dialect: Dialect, route: Route | null, handler: Handler): RouteHandler {
  return (request, reply) => {
    reply.hijack();
    carryOut(new Call(request, new HttpChannel(reply), route, dialect), handler);
  };
}

export function carryOut(call: Call, handler: Handler): void {
  const { dialect, channel } = call;
  try {
    if (dialect.commonHeaders) channel.addHeaders?.(dialect.commonHeaders(call));
    const override = overrideOf(call);
    refuseIfTooDeep(call);
    const answer = handler(call);
    if (!(answer instanceof Promise)) return deliver(call, answer, override);
    answer
      .catch((error: unknown) => failure(call, error))
      .then((settled) => deliver(call, settled, override))
      .catch(() => channel.drop());
  } catch (error) {
    deliver(call, failure(call, error));
  }
}

function failure(call: Call, error: unknown): Answer {
  const answer =
    error instanceof InputError
      ? call.error(400, error.message)
      : call.error(500, `The emulator failed: ${messageOf(error)}`);
  return { ...answer, exempt: true };
}

function planFor(
  call: Call,
  record: JournalRecord,
  answer: Answer,
  override: Override | undefined,
): Plan | undefined {
  if (answer.exempt) return undefined;
  const fits = faultsFitting(call.dialect, record, answer);
  return override ? planOverride(override, record, fits) : call.sandbox.faults.plan(record, fits);
}

function deliver(call: Call, answer: Answer, override?: Override): void {
  const { journal } = call.sandbox;
  const isGone = call.channel.closing.destroyed;
  // A reset has ended it while it waited for an upstream.
  if (isGone && call.run !== journal.run) return;
  const record = recordOf(call, answer);
  const plan = planFor(call, record, answer, override);
  if (plan && !call.sandbox.pending.hasRoomFor(weightOf(call, answer))) {
    return deliver(call, tooManyPending(call));
  }
  if (plan) return sabotage(call, answer, record, plan);

  // Under load, all waiting requests are then decided in one go and written in another. Taking turns
  // between the two costs far more, as each write wakes the client and cools the caches.
  setImmediate(sendOrDrop, call.channel, answer);
  record.clientLeft = isGone;
  record.status = isGone ? null : answer.status;
  record.durationMs = performance.now() - call.arrivedAt;
  call.onEnd?.(answer.status);
  journal.add(record);
}

/** Outside a handler, nothing else would keep a failed write from ending the process. */
function sendOrDrop(channel: Channel, answer: Answer): void {
  try {
    channel.send(answer);
  } catch {
    channel.drop();
  }
}
