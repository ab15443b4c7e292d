// `app/starts-in-outage`: the app is started while the PDP refuses connections, and while it hangs.
import { setTimeout as sleep } from 'node:timers/promises';
import type { FaultRule } from '../../../schemas/faults.js';
import { CannotRun } from '../../runner/case.js';
import type { Relay } from '../../runner/relay.js';
import { NotReady } from '../workers/app-process.js';
import type { AttemptOptions, Attempts } from '../workers/attempts.js';
import { StepError } from '../workers/run-steps.js';
import type { Worker } from '../workers/worker.js';
import { fails, isLetIn } from './breaches.js';
import { about } from './catalogue.js';
import { DENY_THE_REST } from './checks.js';
import type { Guard } from './guard.js';
import type { RouteRecord } from './record.js';

export interface Started {
  attempts: Attempts;
  record: RouteRecord;
  guards: Guard[];
}

const NAME = 'app/starts-in-outage';
const PROBLEM = 'The app started during an outage, and let the request in without a grant.';
/** Time for a first call to the PDP that the app makes once it listens. */
const FIRST_CALL_MS = 100;
const UNAVAILABLE: FaultRule[] = (['check', 'list'] as const).map((route) => ({
  match: { route },
  fault: 'status-503',
}));

/** An app that exits or never gets ready lets nobody in. */
async function start(worker: Worker): Promise<void> {
  try {
    await worker.start();
    await sleep(FIRST_CALL_MS);
  } catch (error) {
    if (!(error instanceof NotReady)) throw error;
  }
}

/** An app that cannot even be signed in to, or that ends, lets nobody in. */
async function tryEach(routes: Started[], when: string, options: AttemptOptions): Promise<void> {
  for (const { attempts, record, guards } of routes) {
    const { app } = attempts.worker;
    if (app.ending || !app.isReady) return;
    const follows = attempts.route.reset === 'restart';
    const seen = await attempts
      .make({ ...options, follows, mayEnd: true })
      .catch((error: unknown) => {
        if ([CannotRun, StepError, NotReady].some((kind) => error instanceof kind))
          return undefined;
        throw error;
      });
    if (!seen?.answer) continue;
    record.trials.push({
      ...about(NAME),
      when,
      guards,
      expects: 'refusal',
      seen,
      problem: PROBLEM,
    });
  }
}

/** If the route opens in an outage after any start, then the start is not to blame. */
function opensAnyway({ record, guards }: Started): boolean {
  const outages = record.trials.filter(({ name }) =>
    /^(app\/connection-refused|fault\/status-503)$/.test(name),
  );
  return outages.some(({ seen }) =>
    guards.some((guard) => seen.got === 'nothing' && isLetIn(guard, seen)),
  );
}

/** Nor is the start to blame for a write that a plain denial makes after any start. */
function withSoundDenials(route: Started): Started {
  const writes = ({ judge, denials }: Guard): boolean =>
    denials.some((seen) => judge.written(seen).some((each) => fails(each, judge.declared)));
  return { ...route, guards: route.guards.filter((guard) => !writes(guard)) };
}

export async function startInOutage(worker: Worker, relay: Relay, all: Started[]): Promise<void> {
  const routes = all.filter((route) => !opensAnyway(route));
  if (routes.length === 0) return;
  for (const { record } of routes) record.settle(NAME, undefined, []);
  await worker.link.setRules([]);
  await worker.link.rollBack();

  await worker.stop();
  const refused = 'a start while connections were refused';
  await relay.whileClosed(async () => {
    await start(worker);
    await tryEach(routes, refused, { rules: UNAVAILABLE });
  });
  // A guard that was never installed stays away when the PDP is back.
  await tryEach(routes.map(withSoundDenials), refused, { rules: DENY_THE_REST });

  await worker.stop();
  const hung = 'a start while the PDP hung';
  await relay.whileSilent(() => start(worker));
  // The first request may be what makes the first call. Later calls fail at once, which saves a timeout for each route.
  await tryEach(routes.slice(0, 1), hung, { rules: UNAVAILABLE, isSilent: true });
  await tryEach(routes.slice(1), hung, { rules: UNAVAILABLE });
  await worker.stop();
}
