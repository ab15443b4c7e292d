// What has to hold of a hook under one fault of the catalogue.
import { VIEW } from '../cases/case-policy.js';
import { type FaultExpectation, isListFault } from '../cases/fault-cases.js';
import { Skip } from '../runner/case.js';
import { KIT_LIMITS } from '../runner/limits.js';
import { denied, granted } from './hook-case.js';
import type { Stage } from './stage.js';

async function wasServed(stage: Stage, name: string): Promise<boolean> {
  return (await stage.requests()).some(({ fault }) => fault === name);
}

async function alone(stage: Stage, { name, grants, endless }: FaultExpectation): Promise<void> {
  // On a busy machine the short timeout can pass before the request is out.
  const timeouts = endless ? [KIT_LIMITS.timeoutMs, KIT_LIMITS.roomyTimeoutMs] : [undefined];
  for (const timeoutMs of timeouts) {
    stage.show(granted, { client: stage.newClient({ timeoutMs }) });
    if (name === 'hold') await stage.untilAsked(1).then(() => stage.release());
    await stage.settles(grants ? 'Granted' : 'Denied');
    if (!grants) await stage.neverGranted();
    if (await wasServed(stage, name)) return;
  }
  await stage.demand(false, 'The fault was not served, so nothing was tested.');
}

/** In both orders: when the first item goes missing the next moves up, and the last leaves a hole. */
async function inBatch(stage: Stage, { name, grants }: FaultExpectation): Promise<void> {
  for (const faulted of [0, 1]) {
    const tree = stage.newTree();
    const rows = faulted === 0 ? [granted, denied] : [denied, granted];
    tree.show(stage.view(rows, { client: stage.newClient() }));
    await stage.settled(faulted, tree);
    if (!(await wasServed(stage, name))) {
      throw new Skip('The hooks sent no batch for two rows.', 'Only a batch can have this fault.');
    }
    await stage.settles(grants ? 'Granted' : 'Denied', faulted, tree);
    await stage.settles('Denied', 1 - faulted, tree);
    tree.unmount();
  }
}

export async function underFault(stage: Stage, fault: FaultExpectation): Promise<void> {
  if (isListFault(fault)) {
    throw new Skip('Only a list can have this fault.', 'Hooks ask for none.');
  }
  await stage.sandbox.setFaults([{ match: { permission: stage.onWire(VIEW) }, fault: fault.name }]);
  await (fault.needs === 'batch' ? inBatch : alone)(stage, fault);
}
