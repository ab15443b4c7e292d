// One case for each fault that a client's checks can meet.
import type { CatalogueEntry } from '../../schemas/faults.js';
import { VIEW } from '../cases/case-policy.js';
import { faultCases, type FaultExpectation, isListFault } from '../cases/fault-cases.js';
import type { KitDialect } from '../cases/supported-dialects.js';
import { type Case, CaseFailure } from '../runner/case.js';
import { BATCH, Batches, runFaultInBatch } from './batch-cases.js';
import type { ClientRig } from './client-rig.js';
import { checkOf, expectGrant, expectNoGrant } from './expectations.js';

function runFault(rig: ClientRig, fault: FaultExpectation): Promise<string | undefined> {
  const { name, description, endless, advice } = fault;
  const setup = { faults: [{ fault: name }], faultDescription: description, endless };
  return rig.trial(setup, async ({ ask, subject }) => {
    const exchange = await ask({ query: { subject, permission: VIEW } });
    checkOf(exchange);
    if (fault.grants) expectGrant(exchange, advice);
    else expectNoGrant(exchange, advice);
    if (exchange.checks.some((check) => check.fault === name && check.outcome === 'granted')) {
      return exchange.note;
    }
    throw exchange.failure(
      'The fault was not served on a grant, so nothing was tested.',
      'Send the query as it was given, and no X-Pdp-Fault header.',
    );
  });
}

function ignoreFailure(error: unknown): false {
  if (error instanceof CaseFailure) return false;
  throw error;
}

export function clientFaultCases(
  catalogue: CatalogueEntry[],
  dialect: KitDialect,
): Case<ClientRig>[] {
  const inBatches = catalogue.filter(({ needs }) => needs === 'batch');
  const others = catalogue.filter((fault) => fault.needs !== 'batch' && !isListFault(fault));
  if (inBatches.length === 0) return faultCases(others, runFault, dialect);

  const batches = new Batches();
  async function aloneAndInBatch(
    rig: ClientRig,
    fault: FaultExpectation,
  ): Promise<string | undefined> {
    const note = await runFault(rig, fault);
    // If even a healthy batch goes wrong, its own case says so.
    if (await batches.areSent(rig).catch(ignoreFailure)) await runFaultInBatch(rig, fault);
    return note;
  }
  return [
    batches.controlCase(),
    ...faultCases(inBatches, runFaultInBatch, dialect).map((each) => ({ ...each, control: BATCH })),
    ...faultCases(others, aloneAndInBatch, dialect),
  ];
}
