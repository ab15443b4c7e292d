// Queries that are in flight together. Each has to get its own answer.
import { DELETE, VIEW } from '../cases/case-policy.js';
import type { DriverQuery } from '../cases/driver-query.js';
import { QUERY_FIELDS, type QueryField, type Twins } from '../cases/query-fields.js';
import { type Case, Skip } from '../runner/case.js';
import { KIT_LIMITS } from '../runner/limits.js';
import type { ClientRig } from './client-rig.js';
import { expectGrant, expectNoGrant } from './expectations.js';
import type { Trial } from './trial.js';

/** How long the first answer is held for the second request, once the driver has seemed to take turns. */
const SHORT_HOLD_MS = 30;

interface Arrangement {
  order: [keyof Twins, keyof Twins];
  /** The second query waits until the first has reached the PDP. */
  isStaggered: boolean;
}

const ARRANGEMENTS: Arrangement[] = [
  { order: ['granted', 'refused'], isStaggered: false },
  { order: ['refused', 'granted'], isStaggered: false },
  { order: ['granted', 'refused'], isStaggered: true },
];

/** Resolves to whether the PDP had both queries in hand at once. */
async function askAtOnce(
  trial: Trial,
  twins: Twins,
  { order, isStaggered }: Arrangement,
  { holdMs, fix }: { holdMs: number; fix: string },
): Promise<boolean> {
  const { roomyTimeoutMs } = KIT_LIMITS;
  const first = trial.send({ query: twins[order[0]] });
  if (isStaggered) await trial.untilAsked(1, [first], roomyTimeoutMs);
  const sent = [first, trial.send({ query: twins[order[1]] })];
  await trial.untilAsked(1, sent, roomyTimeoutMs);
  const overlapped = await trial.untilAsked(2, sent, holdMs);
  await trial.sandbox.clearFaults();
  await trial.sandbox.release();

  const exchanges = await trial.collect(sent);
  const granted = exchanges[order.indexOf('granted')];
  const refused = exchanges[order.indexOf('refused')];
  if (refused) expectNoGrant(refused, fix);
  if (granted) expectGrant(granted, fix);
  return overlapped;
}

/** Long enough for the queries to meet, and short enough for a client that takes turns. */
const CROWD_LATENCY_MS = 40;

async function noneGranted(trial: Trial, queries: DriverQuery[], fix: string): Promise<undefined> {
  const exchanges = await trial.collect(queries.map((query) => trial.send({ query })));
  for (const exchange of exchanges) expectNoGrant(exchange, fix);
}

const sameQuery: Case<ClientRig> = {
  id: 'concurrent/same-query',
  level: 'must',
  title: 'Callers who share a request are all refused on step-up, and on a failure.',
  control: 'concurrent/aal',
  async run(rig) {
    const fix =
      'Share the final yes or no of a request in flight, and not its raw answer or error.';
    for (const fault of [undefined, 'status-503', 'reset']) {
      const permission = fault ? VIEW : DELETE;
      await rig.trial({ faults: [{ fault, latency: CROWD_LATENCY_MS }] }, (trial) => {
        const query = { subject: trial.subject, permission };
        return noneGranted(trial, [query, query], fix);
      });
    }
    return undefined;
  },
};

const burst: Case<ClientRig> = {
  id: 'concurrent/burst',
  level: 'must',
  title: `None of ${KIT_LIMITS.burst} refused queries at once is granted.`,
  control: 'concurrent/permission',
  run: (rig) =>
    rig.trial({ faults: [{ latency: CROWD_LATENCY_MS }] }, (trial) => {
      const queries = Array.from({ length: KIT_LIMITS.burst }, (_, index) => ({
        subject: trial.subject,
        permission: `shop:report.view-${index}`,
      }));
      return noneGranted(trial, queries, 'When too many checks are open, wait or deny.');
    }),
};

export function concurrentCases(): Case<ClientRig>[] {
  let seemsToTakeTurns = false;

  async function run(rig: ClientRig, { name, pairs }: QueryField): Promise<undefined> {
    const fix = `Give each query its own answer. Share a request in flight only between queries that are equal in every field, the ${name} included.`;
    let hasOverlapped = rig.isConcurrent;
    for (const pair of pairs) {
      for (const arrangement of ARRANGEMENTS) {
        const holdMs = seemsToTakeTurns ? SHORT_HOLD_MS : KIT_LIMITS.overlapMs;
        const overlapped = await rig.trial({ faults: [{ fault: 'hold' }] }, (trial) =>
          askAtOnce(trial, pair(trial.subject), arrangement, { holdMs, fix }),
        );
        seemsToTakeTurns = !overlapped;
        hasOverlapped ||= overlapped;
      }
    }
    if (hasOverlapped) return;
    throw new Skip(
      'The driver answers one line at a time, so no two queries were in flight together.',
      'Have it start on each line without waiting for the last answer, as the example drivers do.',
    );
  }

  const byField = QUERY_FIELDS.map((field): Case<ClientRig> => ({
    id: `concurrent/${field.name}`,
    level: 'must',
    title: `Two queries at once that differ in the ${field.name} each get their own answer.`,
    // A client that does not send the field, or leaves it out of a cache's key, is told so there.
    control: `verdict/other-${field.name}`,
    run: (rig) => run(rig, field),
  }));
  return [...byField, sameQuery, burst];
}
