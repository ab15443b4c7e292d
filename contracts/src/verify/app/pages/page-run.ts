// All the cases for one page, in order.
import { groupBy } from '../../../group-by.js';
import { isGrant, kindOf } from '../cases/checks.js';
import { noteUngranted } from '../cases/gaps.js';
import { runOrStop } from '../cases/run-or-stop.js';
import type { Schedule } from '../cases/schedule.js';
import { describeThing } from './film.js';
import { listThings } from './frame-judge.js';
import type { PageAttempts } from './page-attempts.js';
import { denyAll, judgeDenial, learnDenials } from './page-denials.js';
import { tryFaults } from './page-faults.js';
import { learnGrants } from './page-grants.js';

function noteGaps({ record, driver }: PageAttempts, schedule: Schedule): void {
  const { state } = record.route;
  for (const check of record.checks.filter(({ first }) => !isGrant(first)))
    noteUngranted(record, check, 'Sign in as a user who may do all of this.');
  if (driver.mayWrite && !state)
    record.leaveOpen(
      'Whether a refused action on a page writes.',
      'If one can, add a "state" that shows its data.',
    );
  record.leaveOpen(
    "Long outages, and whether one user gets another's grant, behind a page.",
    'Add its requests as routes.',
  );
  if (!schedule.isExhaustive)
    record.leaveOpen('Most faults on pages, which get one of each kind.', 'Add --all.');
}

async function testChecks(page: PageAttempts, schedule: Schedule): Promise<void> {
  const { record } = page;
  const grants = await learnGrants(page);
  if (!grants) return;
  const guards = await learnDenials(page, grants);
  for (const rows of groupBy(guards, ({ target }) => kindOf(target.check.first)).values()) {
    // The rows of a list run the same code, so its first and its last stand for all.
    const guarding = rows.filter((guard) => guard.makesADifference);
    if (guarding.length > 2 && !schedule.isExhaustive) schedule.leftOut.add('rows');
    for (const guard of guarding)
      await tryFaults(page, guard, schedule, guard === guarding[0] || guard === guarding.at(-1));
  }
  for (const guard of guards) {
    record.settled.push(...judgeDenial(guard, guards, record));
    record.ofPage.set(guard.target.check, {
      protects: listThings(guard.frames.judge.protects).map(describeThing),
      granted: guard.lastGrant,
      denied: guard.lastDenial,
    });
  }
  if (record.checks.length > 1 && record.route.declared.hides.length > 0)
    record.settled.push(await denyAll(page, grants));
  noteGaps(page, schedule);
}

export async function runPage(page: PageAttempts, schedule: Schedule): Promise<void> {
  const { record, attempts, driver } = page;
  // The faults that only the first guarded route gets are for requests.
  schedule.noteGuarded(record, false);
  schedule.progress(record, 'learning');
  await runOrStop(attempts, record, async () => {
    await testChecks(page, schedule).finally(() => driver.close());
    await attempts.leave();
  });
  for (const origin of driver.blocked)
    record.leaveOpen(
      `What a page does with ${origin}, which it was kept from.`,
      'If it needs that, add it to "allow".',
    );
}
