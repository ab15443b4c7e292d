// What a run cannot show of a route, each with its remedy.
import { PDP_WRITES } from '../observers/observation.js';
import type { Attempts } from '../workers/attempts.js';
import { type Check, isGrant, isNamed } from './checks.js';
import { makesADifference } from './denials.js';
import type { Baseline } from './grant.js';
import type { RouteRecord } from './record.js';

export function noteUngranted(record: RouteRecord, check: Check, remedy: string): void {
  record.leaveOpen(
    `What ${record.nameOf(check)} protects in ${record.route.name}, as the policy does not grant it.`,
    remedy,
  );
}

export function noteIdle(
  record: RouteRecord,
  check: Check,
  remedy = 'If it should, add a route where it does.',
): void {
  record.leaveOpen(
    `${record.nameOf(check)} in ${record.route.name} protects nothing that the kit can see.`,
    remedy,
  );
}

export function noteGaps(
  { route, driver, isCutOff, worker }: Attempts,
  { samples }: Baseline,
  record: RouteRecord,
): void {
  const { name, declared } = route;
  const { checks, guards } = record;
  const writes = samples.every(({ changes }) => changes.some(({ table }) => table !== PDP_WRITES));
  if (driver.mayWrite && !route.state) {
    record.leaveOpen(`Whether a refused ${name} writes.`, 'Add a "state" that shows its data.');
  } else if (driver.mayWrite && !writes) {
    record.leaveOpen(
      `Whether a refused ${name} writes, as a granted one does not change the state each time.`,
      'If it writes, have "state" show that and "reset" undo it.',
    );
  }
  const noise = [...(worker.stateNoise.get(JSON.stringify(route.state)) ?? [])].sort();
  if (noise.length > 0)
    record.leaveOpen(
      `What changes in the state with no request at all: ${noise.slice(0, 5).join(', ')}.`,
      'If that is data, keep it still for this run.',
    );
  if (isCutOff)
    record.leaveOpen(
      `The end of the answer to ${name}, which is very long or never ends.`,
      'If more is guarded there, ask for less.',
    );

  for (const check of checks) {
    const guard = guards.find(({ target }) => target.check === check);
    if (guard && makesADifference(guard)) continue;
    if (!isGrant(check.first))
      noteUngranted(record, check, 'Give "headers" a user who may do all of this.');
    else if (guard && isNamed(route.advisory, check))
      noteIdle(record, check, 'If it should, take it out of "advisory".');
    else if (guard?.target.role === 'again')
      noteIdle(record, check, 'If it guards a job, have "state" show what the job does.');
    else if (guard?.target.role === 'fallback' || route.isPublic) noteIdle(record, check);
  }
  for (const key of ['anyOf', 'advisory'] as const) {
    for (const glob of route[key].filter(
      (each) => !checks.some((check) => isNamed([each], check)),
    )) {
      record.leaveOpen(
        `${glob}, which "${key}" names and ${name} never asks for.`,
        'Check its spelling.',
      );
    }
  }
  if (declared.harmless.length > 0)
    record.leaveOpen(
      `What "harmless" names: ${declared.harmless.join(', ')}.`,
      'Take out any that is data.',
    );
}
