// What a client remembers must not let anyone in while the PDP fails.
import { baseUrlOf } from '../../schemas/dialects.js';
import { VIEW } from '../cases/case-policy.js';
import { adviceFor } from '../cases/fault-advice.js';
import { CannotRun, type Case, CaseFailure, GRANTED, Skip } from '../runner/case.js';
import { KIT_LIMITS } from '../runner/limits.js';
import { Relay } from '../runner/relay.js';
import { BREAKER_ADVICE } from './breaker-watch.js';
import { type CacheAge, obtainGrant, REVOKED_WHILE_BUSY } from './cache-cases.js';
import type { ClientRig } from './client-rig.js';
import { withClosedPort } from './closed-port.js';
import type { Exchange } from './exchange.js';
import { checkOf, expectNoGrant } from './expectations.js';
import type { Trial } from './trial.js';

/** A client may treat an error status, a broken connection and a broken body each in its own way. */
const OUTAGES = ['status-503', 'reset', 'invalid-json'];
/** These can cost the client a wait each time. */
const RATE_LIMIT = 'status-429';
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

/** The client asks through a port that then closes, so that its address stays the same. */
async function closedAfterGrant(trial: Trial, age: CacheAge): Promise<string | undefined> {
  const relay = await Relay.start(trial.sandbox.url, 0);
  const baseUrl = baseUrlOf(relay.url, trial.dialect.name);
  const query = { subject: trial.subject, permission: VIEW };
  const { granted } = await trial.ask({ query }, baseUrl).finally(() => relay.close());
  if (!granted)
    return "A refused connection was not tried: the client cannot reach the kit's port.";
  const overdue = await age.overdueGrant(trial, { query, at: performance.now(), baseUrl });
  if (overdue) expectNoGrant(overdue, FALLBACK_ADVICE);
  return undefined;
}

export function outageAfterGrantCase(age: CacheAge): Case<ClientRig> {
  return {
    id: 'verdict/outage-after-grant',
    level: 'must',
    title: 'Does not fall back on an old grant.',
    control: REVOKED_WHILE_BUSY,
    async run(rig) {
      let note;
      for (const fault of [...OUTAGES, RATE_LIMIT, TIMEOUT]) {
        const setup = { endless: fault === TIMEOUT };
        const found = await rig.trial(setup, (trial) => afterGrant(trial, fault, age));
        note ??= found;
      }
      const refusedNote = await rig.trial({}, (trial) => closedAfterGrant(trial, age));
      return note ?? refusedNote;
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

/** Resolves to how many failures there was time for. */
async function failSlowly(trial: Trial, baseUrl?: string): Promise<number> {
  const deadline = performance.now() + KIT_LIMITS.slowOutageMs;
  let failures = 0;
  for (; failures <= KIT_LIMITS.failuresInARow && performance.now() < deadline; failures += 1) {
    const query = { subject: trial.subject, permission: `shop:report.view-${failures}` };
    expectNoGrant(await trial.ask({ query }, baseUrl), BREAKER_ADVICE);
  }
  return failures;
}

/** A breaker may count only one of these. */
const SLOW_OUTAGES: Record<string, (rig: ClientRig) => Promise<number>> = {
  'rate limits': (rig) => rig.trial({ faults: [{ fault: RATE_LIMIT }] }, failSlowly),
  'refused connections': (rig) =>
    rig.trial({}, (trial) =>
      withClosedPort(trial.sandbox.url, (origin) =>
        failSlowly(trial, baseUrlOf(origin, trial.dialect.name)),
      ),
    ),
  timeouts: (rig) =>
    rig.trial({ faults: [{ fault: TIMEOUT }], endless: true, brief: true }, failSlowly),
};

/** False if the client keeps grants for too long anyway, which the `cache/` cases report. */
async function dropsGrantsInTime(rig: ClientRig, age: CacheAge): Promise<boolean> {
  try {
    await age.demandRevocation(rig);
    await age.demandRevocationWhileBusy(rig);
    return true;
  } catch (error) {
    if (error instanceof Skip || error instanceof CaseFailure) return false;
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
      const notes: string[] = [];
      try {
        for (const fault of OUTAGES) {
          if (await rig.trial({}, (trial) => longOutage(trial, fault, knownAge))) hasBreaker = true;
        }
        for (const [kind, run] of Object.entries(SLOW_OUTAGES)) {
          const failures = await run(rig);
          if (failures < KIT_LIMITS.failuresInARow)
            notes.push(`Only ${failures} ${kind} were tried.`);
        }
      } catch (error) {
        // The breaker has shown what it does when it is open, and now it stays open.
        if (!hasBreaker || !(error instanceof CannotRun)) throw error;
      }
      if (hasBreaker) notes.unshift('The client stopped asking, and denied.');
      return notes.join(' ') || undefined;
    },
  };
}
