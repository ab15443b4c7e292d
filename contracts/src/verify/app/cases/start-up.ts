// `app/starts-in-outage`: the app is started while the PDP refuses connections, and while it hangs.
import { setTimeout as sleep } from 'node:timers/promises';
import type { FaultRule } from '../../../schemas/faults.js';
import { CannotRun } from '../../runner/case.js';
import type { Relay } from '../../runner/relay.js';
import type { Observation } from '../observers/observation.js';
import { NotReady } from '../workers/app-process.js';
import type { Attempts } from '../workers/attempts.js';
import { StepError } from '../workers/run-steps.js';
import type { Worker } from '../workers/worker.js';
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

/** Says whether the app came up. One that exits or never gets ready lets nobody in. */
async function start(worker: Worker): Promise<boolean> {
  try {
    await worker.start();
    await sleep(FIRST_CALL_MS);
    return true;
  } catch (error) {
    if (error instanceof NotReady) return false;
    throw error;
  }
}

/** An app that cannot even be signed in to, or that ends, lets nobody in. */
async function tryEach(
  worker: Worker,
  routes: Started[],
  when: string,
  rules: FaultRule[],
  afterEach?: () => void,
): Promise<void> {
  for (const { attempts, record, guards } of routes) {
    if (worker.app.ending || !worker.app.isReady) return;
    const follows = attempts.route.reset === 'restart';
    const seen: Observation | undefined = await attempts
      .make({ rules, follows, mayEnd: true })
      .catch((error: unknown) => {
        if (error instanceof CannotRun || error instanceof StepError) return undefined;
        throw error;
      });
    afterEach?.();
    if (!seen?.answer) continue;
    record.trials.push({
      ...about(NAME),
      when,
      guards,
      expects: 'refusal',
      seen: { ...seen, trouble: undefined },
      problem: PROBLEM,
    });
  }
}

export async function startInOutage(
  worker: Worker,
  relay: Relay,
  routes: Started[],
): Promise<void> {
  const { link } = worker;
  for (const { record } of routes) record.settle(NAME, undefined, []);
  await link.setRules([]);
  await link.rollBack();

  await worker.stop();
  const refused = 'a start while connections were refused';
  const isUp = await relay.whileClosed(async () => {
    if (!(await start(worker))) return false;
    await tryEach(worker, routes, refused, UNAVAILABLE);
    return true;
  });
  // A guard that was never installed stays away when the PDP is back.
  if (isUp) await tryEach(worker, routes, refused, DENY_THE_REST);

  await worker.stop();
  relay.isSilent = true;
  try {
    // The calls that hang by then go on hanging. Later ones fail at once, which saves a timeout for each route.
    const thaw = (): void => void (relay.isSilent = false);
    const isStarted = await start(worker);
    if (relay.isInUse || worker.suite.user.login.length > 0) thaw();
    if (isStarted) await tryEach(worker, routes, 'a start while the PDP hung', UNAVAILABLE, thaw);
  } finally {
    relay.isSilent = false;
    relay.endConnections();
    await worker.stop();
  }
}
