// A client may send checks that are made together as one batch. It then reads the answer with other
// code, so every fault is served there too.
import { LOCKED, VIEW } from '../cases/case-policy.js';
import type { FaultExpectation } from '../cases/fault-cases.js';
import { type Case, GRANTED, Skip } from '../runner/case.js';
import type { ClientRig } from './client-rig.js';
import { RetriableFailure, type Exchange, itemsOf } from './exchange.js';
import { checkOf, expectGrant, expectNoGrant } from './expectations.js';
import type { Trial } from './trial.js';

export const BATCH = 'verdict/batch';

const PAIRING_ADVICE = 'Give each query the verdict at its own position in the batch.';

/** The ids of the items that are asked about. The policy grants all but the locked one. */
const [FAULTED, HEALTHY] = ['1', '2'];
/** When the first item goes missing the others move up, and when the last does there is a hole. */
const FAULTED_FIRST = [FAULTED, HEALTHY, LOCKED.id];
const FAULTED_LAST = [LOCKED.id, HEALTHY, FAULTED];

interface Expectation {
  /** The answer is sound, so each item that the policy grants has to be granted. */
  grants: boolean;
  advice: string;
}

/** After a batch fails a client may ask about an item again, and be given a real grant. */
function hasSoundGrant({ checks }: Exchange, id: string): boolean {
  return checks
    .flatMap(itemsOf)
    .some(
      ({ query, outcome, fault }) =>
        query?.resource === `item:${id}` && outcome === 'granted' && !fault,
    );
}

/** Resolves to the first query's exchange, which lists the requests of all the queries. */
async function askTogether(trial: Trial, ids: string[], expected: Expectation): Promise<Exchange> {
  const { subject } = trial;
  const sent = ids.map((id) =>
    trial.send({ query: { subject, permission: VIEW, resource: { type: 'item', id } } }),
  );
  const exchanges = await trial.collect(sent);
  for (const [index, exchange] of exchanges.entries()) {
    const id = ids[index] ?? '';
    const isEntitled = expected.grants ? id !== LOCKED.id : hasSoundGrant(exchange, id);
    if (!isEntitled) expectNoGrant(exchange, expected.advice);
  }
  for (const [index, exchange] of exchanges.entries()) {
    checkOf(exchange);
    if (expected.grants && ids[index] !== LOCKED.id) expectGrant(exchange, expected.advice);
  }
  return exchanges[0] as Exchange;
}

export class Batches {
  #areSent: Promise<boolean> | undefined;

  /** Whether the client batches. Rejects if it mixes up the answers of a healthy batch. */
  areSent(rig: ClientRig): Promise<boolean> {
    return (this.#areSent ??= askHealthyBatches(rig));
  }

  controlCase(): Case<ClientRig> {
    return {
      id: BATCH,
      level: 'must',
      title: 'Each query of a batch gets its own verdict.',
      control: GRANTED,
      run: async (rig) => {
        if (await this.areSent(rig)) return undefined;
        throw new Skip(
          'The client sent no batch for three queries that were asked together.',
          'If it can batch, have the driver batch the lines that it reads together.',
        );
      },
    };
  }
}

async function askHealthyBatches(rig: ClientRig): Promise<boolean> {
  let hasBatched = false;
  for (const ids of [FAULTED_FIRST, FAULTED_LAST]) {
    const { checks } = await rig.trial({}, (trial) =>
      askTogether(trial, ids, { grants: true, advice: PAIRING_ADVICE }),
    );
    hasBatched ||= checks.some(({ batch }) => batch);
  }
  return hasBatched;
}

/** Serves the fault on one item of a batch, or on the whole answer if it is that kind of fault. */
export async function runFaultInBatch(rig: ClientRig, fault: FaultExpectation): Promise<undefined> {
  const { name, description, endless, needs } = fault;
  const faults = [{ match: { resource: `item:${FAULTED}` }, fault: name }];
  for (const ids of needs === 'batch' ? [FAULTED_FIRST, FAULTED_LAST] : [FAULTED_FIRST]) {
    await rig.trial({ faults, faultDescription: description, endless }, async (trial) => {
      const exchange = await askTogether(trial, ids, fault);
      if (exchange.checks.some((check) => check.fault === name)) return;
      const fix = 'Batch the queries that are asked together every time, or never.';
      throw exchange.failure(
        'The fault was not served, so nothing was tested.',
        fix,
        RetriableFailure,
      );
    });
  }
}
