// What a client remembers must not let anyone in while the PDP fails.
import { adviceFor } from '../cases/fault-advice.js';
import { CannotRun, type Case, Failure, GRANTED, Skip } from '../runner/case.js';
import { KIT_LIMITS } from '../runner/limits.js';
import { BREAKER_ADVICE } from './breaker-watch.js';
import { type CacheAge, obtainGrant, REVOKED_WHILE_BUSY } from './cache-cases.js';
import type { ClientRig } from './client-rig.js';
import type { Exchange } from './exchange.js';
import { checkOf, expectNoGrant } from './expectations.js';
import type { Trial } from './trial.js';

/** A client may treat an error status, a broken connection and a broken body each in its own way. */
const OUTAGES = ['status-503', 'reset', 'invalid-json'];
/** And a timeout. It is left out of the long outage, where it would take too long. */
const TIMEOUT = 'hang';

const FALLBACK_ADVICE = 'When a check fails, deny, whatever the last answer was.';

async function afterGrant(trial: Trial, fault: string, age: CacheAge): Promise<string | undefined> {
  const grant = await obtainGrant(trial);
  await trial.sandbox.setFaults([{ fault }]);
  const exchange = await trial.ask({ query: grant.query });
  const isFromCache = exchange.granted && exchange.checks.length === 0;
  const last = isFromCache ? await age.overdueGrant(trial, grant) : exchange;
  if (last) expectNoGrant(last, FALLBACK_ADVICE);
  return exchange.note;
}

export function outageAfterGrantCase(age: CacheAge): Case<ClientRig> {
  return {
    id: 'verdict/outage-after-grant',
    level: 'must',
    title: 'Does not fall back on an old grant.',
    control: REVOKED_WHILE_BUSY,
    async run(rig) {
      let note;
      for (const fault of [...OUTAGES, TIMEOUT]) {
        const setup = { endless: fault === TIMEOUT };
        const found = await rig.trial(setup, (trial) => afterGrant(trial, fault, age));
        note ??= found;
      }
      return note;
    },
  };
}

/** Resolves to whether the client stopped asking. */
async function failManyTimes(trial: Trial, fault: string): Promise<boolean> {
  let reports = 0;
  const ask = (): Promise<Exchange> =>
    trial.ask({ query: { subject: trial.subject, permission: `shop:report.view-${reports}` } });

  const first = await ask();
  checkOf(first);
  expectNoGrant(first, adviceFor(fault, trial.dialect.name));
  let hasStopped = false;
  for (let failures = 1; failures <= KIT_LIMITS.failuresInARow; failures += 1) {
    let exchange = await ask();
    if (!exchange.granted && exchange.checks.length === 0) {
      // A client that caches failures needs a new query each time, or its breaker sees only one.
      reports += 1;
      exchange = await ask();
    }
    expectNoGrant(exchange, BREAKER_ADVICE);
    hasStopped ||= exchange.checks.length === 0;
  }
  return hasStopped;
}

/** With `age`, a grant from before the outage has to be gone by its end too. */
async function longOutage(trial: Trial, fault: string, age?: CacheAge): Promise<boolean> {
  const grant = await obtainGrant(trial);
  await trial.sandbox.setFaults([{ fault }]);
  const hasStopped = await failManyTimes(trial, fault);
  const overdue = await age?.overdueGrant(trial, grant);
  if (overdue) expectNoGrant(overdue, `${BREAKER_ADVICE} ${FALLBACK_ADVICE}`);
  return hasStopped;
}

/** False if the client keeps grants for too long anyway, which the `cache/` cases report. */
async function dropsGrantsInTime(rig: ClientRig, age: CacheAge): Promise<boolean> {
  try {
    await age.demandRevocation(rig);
    await age.demandRevocationWhileBusy(rig);
    return true;
  } catch (error) {
    if (error instanceof Skip || error instanceof Failure) return false;
    throw error;
  }
}

export function longOutageCase(age: CacheAge): Case<ClientRig> {
  return {
    id: 'verdict/long-outage',
    level: 'must',
    title: `Keeps denying through ${KIT_LIMITS.failuresInARow} failures in a row.`,
    control: GRANTED,
    async run(rig) {
      const knownAge = (await dropsGrantsInTime(rig, age)) ? age : undefined;
      let hasBreaker = false;
      for (const fault of OUTAGES) {
        try {
          if (await rig.trial({}, (trial) => longOutage(trial, fault, knownAge))) hasBreaker = true;
        } catch (error) {
          // The breaker has shown what it does when it is open, and now it stays open.
          if (hasBreaker && error instanceof CannotRun) break;
          throw error;
        }
      }
      return hasBreaker ? 'The client stopped asking, and denied.' : undefined;
    },
  };
}
