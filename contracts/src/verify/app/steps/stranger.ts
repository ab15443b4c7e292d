// Right after a granted request, another user makes the same one and is denied.
import type { FaultRule } from '../../../schemas/faults.js';
import { DENY_THE_REST } from '../driving/checks.js';
import type { Visit, Visitor } from '../driving/visitor.js';
import { stableFacts } from '../judging/facts.js';
import { leaksMost } from '../judging/leaks.js';
import { describeChange } from '../judging/state-change.js';
import { type AppRequest, mayWrite } from '../plan.js';
import { type Breach, breachesIn, textsOf } from './breaches.js';
import type { Findings } from './findings.js';
import { describeAnswer, type Grant, healthyVisit, isLike } from './grant.js';
import type { Guard } from './guard.js';
import { reachGrant } from './reach.js';

const NAME = 'app/stranger';
const STRANGER: Breach = {
  kind: 'leak',
  problem: 'Right after a granted request, the stranger got what the check protects.',
  fix: 'Put the user in the key of every cache of decisions or answers.',
};

/** Lets the stranger through the route's other checks, which would else hide this one. */
function upTo({ target }: Guard): FaultRule[] {
  const own = [target.check, ...target.alsoDenied].map(({ first }) => first.query.permission);
  const others = new Set(target.known.map(({ first }) => first.query.permission));
  const passed = [...others].filter((permission) => !own.includes(permission));
  return [
    ...passed.map((permission) => ({ match: { query: { permission } }, fault: 'none' })),
    ...DENY_THE_REST,
  ];
}

function breachesOf(visit: Visit, guards: Guard[]): Breach[] {
  // The stranger's own records may share some values with the user's.
  const opened = guards.filter(
    (guard) =>
      (visit.reading && leaksMost(visit.reading, guard.protection)) ||
      guard.writtenIn(visit).size > 0,
  );
  return breachesIn(visit, opened).map((breach) =>
    breach.kind === 'leak' || breach.kind === 'write' ? { ...breach, ...STRANGER } : breach,
  );
}

/** For a route whose cache kept every denial from being learned. */
function breachesByLikeness(visit: Visit, grant: Grant): Breach[] {
  const { reading, asked, change } = visit;
  const [first, ...others] = grant.visits;
  const facts = stableFacts([first.reading, ...others.map((each) => each.reading)]);
  const isSame = asked.length === 0 && isLike(first.reading, visit);
  const shown = facts.filter((fact) => reading && fact.timesIn(reading) > 0);
  return isSame && shown.length * 2 > facts.length
    ? [{ ...STRANGER, leaked: textsOf(shown), changed: describeChange(change) }]
    : [];
}

export async function sendStranger(
  visitor: Visitor,
  request: AppRequest,
  grant: Grant,
  guards: Guard[],
  findings: Findings,
): Promise<void> {
  async function afterGrant(rules: FaultRule[]): Promise<Visit> {
    if (guards[0] && guards[0].target.caching !== 'kept')
      await reachGrant(visitor, guards[0].target);
    else await healthyVisit(visitor, []);
    const visit = await visitor.visit({ request, rules, watchMs: () => [visitor.settleMs, 0] });
    // A route that writes for anyone has been reported, and its cache is not to blame.
    return visitor.writesWhenRefused ? { ...visit, change: new Map() } : visit;
  }

  const visit = await afterGrant(DENY_THE_REST);
  const breaches = guards.length > 0 ? breachesOf(visit, guards) : breachesByLikeness(visit, grant);
  if (breaches.length > 0) return findings.add(NAME, undefined, breaches, visit);

  // A check about a tenant, say, is rightly shared between users.
  const user = grant.checks[0]?.first.query.subject;
  const later = guards.filter(
    ({ target }) => target.caching !== 'none' && target.check.first.query.subject === user,
  );
  for (const guard of grant.checks.length > 1 ? later : []) {
    const further = await afterGrant(upTo(guard));
    const found = breachesOf(further, [guard]);
    if (found.length > 0) return findings.add(NAME, undefined, found, further);
  }

  if (visit.asked.length === 0) {
    const reason = `The stranger got ${describeAnswer(visit)} from ${findings.route.name} before any check.`;
    const isUsedUp = mayWrite(request) && [404, 409, 410].includes(visit.reading?.status ?? 0);
    const remedy = isUsedUp
      ? 'Add a route with the same check that can be repeated.'
      : 'Give "stranger" the headers of a signed-in user.';
    return findings.skip(NAME, undefined, `${reason} ${remedy}`);
  }
  if (user && visit.asked.every(({ query }) => query.subject === user)) {
    return findings.skip(
      NAME,
      undefined,
      `The app asked about ${user} for the stranger too. Give "stranger" another user's headers.`,
    );
  }
  findings.add(NAME, undefined, [], visit);
}
