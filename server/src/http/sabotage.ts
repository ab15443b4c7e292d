import { unfitWarning, withItemFaults } from '../dialects/item-faults.js';
import { NO_FAULT } from '../faults/catalogue/verdicts.js';
import { bodyToDamage } from '../faults/define-fault.js';
import { withLoopMarker } from '../faults/overrides.js';
import type { PendingRequest } from '../faults/pending-requests.js';
import type { Plan } from '../faults/plan.js';
import type { JournalRecord } from '../sandbox/journal-record.js';
import type { Answer } from '../wire/answer.js';
import { Wire } from '../wire/wire.js';
import type { Call } from './call.js';
import { weightOf } from './pending-limit.js';
import { parkAnswer } from './redirected.js';

/** Notes on the record what is about to happen to the request and to each of its items. */
function notePlan(call: Call, record: JournalRecord, plan: Plan): void {
  const { fault } = plan;
  const ofWholeAnswer = fault?.kind === 'answer' ? fault.name : null;
  record.fault = fault?.name ?? null;
  record.latencyMs = plan.latencyMs;
  for (const [place, item] of record.batch?.entries() ?? []) {
    const own = plan.faults.get(place);
    item.fault = own?.kind === 'item' && own !== NO_FAULT ? own.name : ofWholeAnswer;
  }
  for (const unfit of plan.unfit) record.warnings.push(unfitWarning(call.dialect, unfit));
}

/** Delivers an answer late, damaged or both, and journals it from arrival to end. */
export function sabotage(call: Call, real: Answer, record: JournalRecord, plan: Plan): void {
  const { sandbox, request, dialect } = call;
  const { fault } = plan;
  const answer = withItemFaults(real, call.reading, plan);
  notePlan(call, record, plan);

  const wire = call.channel.open(record, (clientLeft) => {
    sandbox.pending.delete(pending);
    record.clientLeft = clientLeft;
    record.durationMs = performance.now() - call.arrivedAt;
    call.onEnd?.(record.status);
    if (record.id !== 0) sandbox.journal.end(record);
  });
  const pending: PendingRequest = {
    facts: record,
    bytes: weightOf(call, real),
    abort: () => wire.abort(),
  };
  // It is held from arrival, so that a release during its delay is not missed.
  const released =
    fault?.name === 'hold' ? new Promise<void>((resolve) => (pending.release = resolve)) : null;
  sandbox.pending.add(pending);

  async function run(): Promise<void> {
    if (plan.latencyMs > 0) await wire.wait(plan.latencyMs);
    if (fault?.kind !== 'answer') return wire.send(answer);
    const common = {
      answer,
      error: call.error.bind(call),
      released: async () => void (await released),
    };
    if (!(wire instanceof Wire)) return fault.applyToGrpc?.({ ...common, wire });
    await fault.apply({
      ...common,
      body: bodyToDamage(answer),
      request,
      wire,
      withUnknownFields: (body) => dialect.withUnknownFields?.(body) ?? body,
      pathToSelf: () =>
        plan.isCertain ? request.originalUrl : withLoopMarker(request.originalUrl),
      pathToAnswer: () => parkAnswer(sandbox, answer),
    });
  }

  run().catch(() => wire.abort());
  // A fault that needs no wait is over by now, and is journalled once rather than twice.
  sandbox.journal.add(record);
}
