// The first step: what a page asks and shows while the PDP is healthy.
import { InputError } from '../../../errors/input-error.js';
import { quote } from '../../../text/printable.js';
import { CannotRun } from '../../runner/case.js';
import { neverAsked } from '../cases/asks.js';
import { checksIn, isGrant } from '../cases/checks.js';
import type { Answers } from '../cases/guard.js';
import { notGranted } from '../cases/not-granted.js';
import { isSuccess } from '../drivers/performed.js';
import { APP_LIMITS } from '../limits.js';
import type { Answered } from '../observers/observation.js';
import type { PageAttempts } from './page-attempts.js';

/** What else than a missing check may be why the page never asked. */
function excuseFor({ record, plan, driver }: PageAttempts, seen: Answered): CannotRun | undefined {
  const { name } = record.route;
  const [blocked] = driver.blocked;
  const path = seen.scenes?.at(-1)?.place.replace(/^\d+ /, '');
  if (plan.steps.length > 0) {
    return new CannotRun(
      `The actions of ${name} caused no check.`,
      'If they lead to a new view, have it ask the PDP. To test the checks of the load, leave out "do".',
    );
  }
  if (blocked) {
    return new CannotRun(
      `${name} never asked the PDP, and was kept from ${blocked}.`,
      'If that is its PDP, give the page PDP_URL in its place. If it needs that origin, add it to "allow".',
    );
  }
  if (path !== new URL(seen.sent[0] ?? '').pathname && !plan.target.includes('${')) {
    return new CannotRun(
      `${name} went to ${path}, and never asked the PDP.`,
      'If that is a sign-in page, add "login" or "storage".',
    );
  }
  if (seen.answer.body !== '') return undefined;
  return new CannotRun(
    `${name} shows nothing, and never asked the PDP.`,
    'Check its path, and that its scripts load.',
  );
}

/** Gives nothing if there is no check to test. */
export async function learnGrants(page: PageAttempts): Promise<Answers | undefined> {
  const { record, attempts } = page;
  const { name, isPublic, declared, ownHides } = record.route;
  async function healthy(count: number): Promise<Answered> {
    const seen = await page.make({ answer: 'grant', expects: (asked) => asked.length >= count });
    if (!seen.answer || !isSuccess(seen.answer)) throw notGranted(attempts, seen);
    return seen as Answered;
  }

  let first = await healthy(isPublic ? 0 : 1);
  if (first.asked.length === 0 && isPublic) return undefined;
  if (first.asked.length === 0) {
    // An earlier route may have left a grant in a cache, or ended the session.
    await attempts.crashes.restart('a page did not ask the PDP, and a cache may have been why.');
    first = await healthy(1);
  }
  if (first.asked.length === 0) {
    const excuse = excuseFor(page, first);
    if (excuse) throw excuse;
    return void record.settle('app/asks', undefined, [neverAsked(attempts, first)], first);
  }
  if (!first.asked.some(isGrant)) throw notGranted(attempts, first);
  const grants: Answers = [first, await healthy(checksIn([first.asked]).length)];
  // A browser's checks arrive in any order, and a check's number has to be the same in each run.
  record.checks = checksIn(grants.map(({ asked }) => asked)).sort((a, b) =>
    JSON.stringify(a.query).localeCompare(JSON.stringify(b.query), 'en', { numeric: true }),
  );
  if (record.checks.length > APP_LIMITS.checksInRoute) {
    throw new CannotRun(
      `${name} makes ${record.checks.length} checks, and the limit is ${APP_LIMITS.checksInRoute}.`,
      'Give the app less data.',
    );
  }
  record.shownToGrant = declared.hides.filter((text) => first.answer.body.includes(text));
  const missing = ownHides.find(({ text }) => !record.shownToGrant?.includes(text));
  if (missing) {
    const problem = `the granted ${name} does not show ${quote(missing.text)}, so its absence would prove nothing.`;
    throw new InputError(missing.locate(`${problem} Copy a text from one of its elements.`));
  }
  record.settle('app/asks', undefined, [], first);
  return grants;
}
