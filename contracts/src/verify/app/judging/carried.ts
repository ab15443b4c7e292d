// A denial that says no, and sends the granted body all the same.
import { type Fact, isOfBody } from './facts.js';
import type { Protection } from './protection.js';
import { complains } from './refusals.js';
import { isDistinctive, isEnvelope } from './telling.js';

/** So few values may be the same in every answer of an app, such as the name of the tenant. */
const FEW = 2;

function carriedValues(protection: Protection): Fact[] {
  const { denial, granted, facts } = protection;
  const data = protection.tellingAmong(granted).filter(isOfBody);
  if (data.some((fact) => protection.isKept(fact))) {
    const hidesMore = facts.some((fact) => isOfBody(fact) && !isEnvelope(fact));
    const isCarried =
      data.every((fact) => protection.isKept(fact)) && !(hidesMore && data.length <= FEW);
    return isCarried ? data : [];
  }
  // The body is under another key, or glued to the refusal's, so only its longer values can be found.
  const longer = data.filter(isDistinctive);
  return longer.every(({ words }) => denial.words.count(words) > 0) ? longer : [];
}

function carriedText(protection: Protection): Fact[] {
  const { denial, granted, facts } = protection;
  const text = granted.filter(({ kind, place }) => kind === 'phrase' && place !== 'frame');
  const carried = text.filter((fact) => protection.isKept(fact));
  // A redirect has no page of its own, so most of one is as bad as all of it.
  const isEnough = carried.length >= text.length * (denial.isRedirect ? 0.75 : 1);
  // Besides the title, what is missing from the frame may have been the content.
  const hidesFrame =
    facts.filter(({ place }) => place === 'frame').length > FEW && !denial.isRedirect;
  return isEnough && !hidesFrame ? carried.filter((fact) => protection.isOwnText(fact)) : [];
}

export function carriedByDenial(protection: Protection): Fact[] {
  const { grant, denial, granted, facts, turnsAway } = protection;
  if (turnsAway)
    return grant.format === 'json' ? carriedValues(protection) : carriedText(protection);
  const hidesBody = facts.some((fact) => isOfBody(fact) && !isEnvelope(fact));
  if (hidesBody || !complains(denial, grant)) return [];
  return grant.format === 'json'
    ? protection.tellingAmong(granted).filter(isOfBody)
    : carriedText(protection);
}
