import type { FastifyReply } from 'fastify';
import type { JournalRecord } from '../sandbox/journal-record.js';
import type { Answer } from '../wire/answer.js';
import type { Call } from './call.js';
import { withLoopMarker } from './overrides.js';
import type { PendingRequest } from '../faults/pending-requests.js';
import type { Plan } from '../faults/planner.js';
import { parkAnswer } from './redirected.js';
import { Wire } from '../wire/wire.js';

/** Delivers an answer late, damaged or both, and journals it from arrival to end. */
export function sabotage(
  call: Call,
  reply: FastifyReply,
  answer: Answer,
  record: JournalRecord,
  plan: Plan,
): void {
  const { sandbox, request } = call;
  const fault = plan.fault?.needsVerdict && !answer.verdict ? undefined : plan.fault;
  record.fault = fault?.name ?? null;
  record.latencyMs = plan.latencyMs;

  const wire = new Wire(reply, record, (clientLeft) => {
    sandbox.pending.delete(pending);
    record.clientLeft = clientLeft;
    record.durationMs = performance.now() - call.arrivedAt;
    call.onEnd?.(record.status);
    if (record.id !== 0) sandbox.journal.end(record);
  });
  const pending: PendingRequest = { facts: record, abort: () => wire.abort() };
  // From arrival, so that a release during the delay is not missed.
  const released =
    fault?.name === 'hold' ? new Promise<void>((resolve) => (pending.release = resolve)) : null;
  sandbox.pending.add(pending);

  async function run(): Promise<void> {
    if (plan.latencyMs > 0) await wire.wait(plan.latencyMs);
    if (!fault) return wire.send(answer);
    await fault.apply({
      answer,
      // Half of nothing would be a whole answer.
      body: Buffer.from(answer.body.length > 0 ? answer.body : '  '),
      request,
      wire,
      released: async () => void (await released),
      pathToSelf: () =>
        plan.isCertain ? request.originalUrl : withLoopMarker(request.originalUrl),
      pathToAnswer: () => parkAnswer(sandbox, answer),
    });
  }

  run().catch(() => wire.abort());
  // A fault that needs no wait is over by now, and is journalled once rather than twice.
  sandbox.journal.add(record);
}
