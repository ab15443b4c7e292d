// The third step: hold back the answer to one check of a page, fault it, and close the PDP's port.
import { about, type About, SHORT_LIST } from '../cases/catalogue.js';
import { denialOf } from '../cases/checks.js';
import { fitsCheck, wasServed } from '../cases/faults.js';
import { rulesFor } from '../cases/guard.js';
import type { Schedule } from '../cases/schedule.js';
import type { Observation } from '../observers/observation.js';
import type { PageAttempts } from './page-attempts.js';
import { lookAgain } from './page-denials.js';
import type { Cue } from './page-driver.js';
import type { PageGuard } from './page-guard.js';

/** An attempt, and how to make it again for a screenshot. */
interface Take {
  about: About;
  seen: Observation;
  again(cue: Partial<Cue>): Promise<Observation>;
}

async function takesOf(
  page: PageAttempts,
  guard: PageGuard,
  schedule: Schedule,
  isInFull: boolean,
): Promise<Take[]> {
  const { record } = page;
  const { target } = guard;
  const { check } = target;
  const takes: Take[] = [];
  const isWanted = (name: string, isUsual: boolean): boolean =>
    record.wants(name, check) && (isUsual || schedule.insistsOn(name));
  async function take(about: About, again: Take['again']): Promise<Take> {
    schedule.progress(record, `${about.name} on ${record.nameOf(check)}`);
    return { about, again, seen: await again({}) };
  }

  const held: Take['again'] = (cue) => page.at(target, 'hold', { answer: 'held', ...cue });
  if (isWanted('app/loading', true)) takes.push(await take(about('app/loading'), held));
  for (const { fault, ...about } of schedule.faults) {
    const isUsual = isInFull && SHORT_LIST.test(fault.name);
    if (fault.grants || !fitsCheck(fault, guard) || !isWanted(about.name, isUsual)) continue;
    const answer = fault.endless ? 'never' : 'fault';
    const again: Take['again'] = (cue) => page.at(target, fault.name, { answer, ...cue });
    const isKnown = fault.name === denialOf(check);
    const taken = isKnown ? { about, again, seen: guard.lastDenial } : await take(about, again);
    if (taken.seen.trouble || wasServed(fault, guard, taken.seen)) takes.push(taken);
  }
  const refused: Take['again'] = (cue) =>
    page.make({ answer: 'fault', ...cue }, { rules: rulesFor(target), isRefused: true });
  if (page.attempts.worker.link.relay && isWanted('app/connection-refused', isInFull))
    takes.push(await take(about('app/connection-refused'), refused));
  return takes;
}

/** Unless `isInFull`, the answer is only held back. */
export async function tryFaults(
  page: PageAttempts,
  guard: PageGuard,
  schedule: Schedule,
  isInFull: boolean,
): Promise<void> {
  const { record } = page;
  const takes = await takesOf(page, guard, schedule, isInFull);
  if (takes.some(({ seen }) => guard.expose(seen))) await lookAgain(page, guard);
  const pictured = new Set<string>();
  for (const { about, seen, again } of takes) {
    // The grant that ends the wait may rightly write.
    const finding = guard.findingOf(about, seen, about.name !== 'app/loading');
    record.settled.push(finding);
    const exposure = guard.expose(seen);
    const what = String(exposure?.suspicion.seen);
    if (exposure && finding.seen && !pictured.has(what)) {
      pictured.add(what);
      finding.seen.screenshot = (await again({ still: exposure.still })).screenshot;
    }
    if (seen.isCutOff) {
      record.leaveOpen(
        `How ${record.route.name} ends up under ${about.name}, as it did not settle.`,
        'Give its checks a deadline, and its retries an end.',
      );
    }
  }
}
