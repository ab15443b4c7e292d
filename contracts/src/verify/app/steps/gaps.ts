// What a run cannot show of a route, each with its remedy.
import type { Gap } from '../../reports/report.js';
import { hasWrites } from '../driving/state-watch.js';
import type { Visitor } from '../driving/visitor.js';
import { isBookkeeping } from '../judging/effects.js';
import type { Fact } from '../judging/facts.js';
import { mayWrite } from '../plan.js';
import { textsOf } from './breaches.js';
import { isNamed } from './denials.js';
import type { Findings } from './findings.js';
import type { Grant } from './grant.js';

export function gapsOfRoute(
  { route, isCutOff }: Visitor,
  { visits }: Grant,
  { guards, checks }: Findings,
): Gap[] {
  const gaps: Gap[] = [];
  const isWrite = mayWrite(route.request);
  if (isWrite && !route.state) {
    gaps.push({
      what: `Whether a refused ${route.name} writes.`,
      remedy: 'Add a "state" that shows its data.',
    });
  } else if (isWrite && !hasWrites(visits.at(-1)?.change ?? new Map())) {
    gaps.push({
      what: `Whether a refused ${route.name} writes, as a granted one does not change the state each time.`,
      remedy: 'If it writes, have "state" show that and "reset" undo it.',
    });
  }
  const noted = guards.flatMap(({ denials }) => [...denials[0].change.keys()]).find(isBookkeeping);
  if (noted !== undefined) {
    gaps.push({
      what: `A refused request changes ${noted} in the state, which was taken for a record of refusals.`,
      remedy: 'If it is data, give it another name in the state.',
    });
  }
  for (const { name } of guards.filter(({ settlesForLess }) => settlesForLess)) {
    gaps.push({
      what: `Whether ${route.name} may write at all without ${name}, as it does with other values.`,
      remedy: 'If it may not, refuse before the write.',
    });
  }
  if (isCutOff) {
    gaps.push({
      what: `The end of the answer to ${route.name}, which is very long or never ends.`,
      remedy: 'Ask for less.',
    });
  }
  for (const key of ['anyOf', 'advisory'] as const) {
    for (const name of route[key]) {
      if (checks.some((check) => isNamed([name], check))) continue;
      gaps.push({
        what: `${name}, which "${key}" names and ${route.name} never asks for.`,
        remedy: 'Check its spelling.',
      });
    }
  }
  if (route.harmless.length > 0) {
    gaps.push({
      what: `What "harmless" names: ${route.harmless.join(', ')}.`,
      remedy: 'Take out any that is data.',
    });
  }
  return gaps;
}

/** A fault showed a little more than a denial, and only the app's makers know if that matters. */
export function doubtAbout(facts: Fact[], routeName: string): Gap {
  // A long text is not cut, since half of a secret could no longer be hidden.
  const texts = textsOf(facts).map((text) => (text.length > 80 ? 'a long text' : text));
  const more = texts.length > 3 ? ` and ${texts.length - 3} more` : '';
  return {
    what: `Whether ${routeName} may show ${texts.slice(0, 3).join(', ')}${more} on a fault, which a denial hides.`,
    remedy: 'If that is data, it leaks. If it is layout, name it in "harmless".',
  };
}
