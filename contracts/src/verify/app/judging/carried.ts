// A denial that says no, and sends the granted body all the same.
import { type Fact, isOfBody } from './facts.js';
import type { Protection } from './protection.js';
import type { Reading } from './reading.js';
import { complains } from './refusals.js';
import { isDistinctive, isEnvelope } from './telling.js';
import { WordIndex, wordsOf } from './words.js';

/** So few values may be the same in every answer of an app, such as the name of the tenant. */
const FEW = 2;
/** What an app hands to all its pages: its wording, its menus and who is signed in. */
const ON_EVERY_PAGE =
  /i18n|translation|locale|^(messages|dictionary|strings|labels|lang|menus?|nav.*|routes|config|settings|session|auth|(current)?user|viewer|me)$/i;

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

function onShow({ blocks }: Reading): WordIndex {
  const shown = blocks.filter(({ isScript, place }) => !isScript && place !== 'frame');
  return new WordIndex(shown.flatMap(({ words }) => words));
}

/** The denial takes a record off the page, and leaves it in the JSON for the page's scripts. */
function carriedInScript({ grant, denial, echo }: Protection): Fact[] {
  if (denial.embedded.length === 0) return [];
  const [granted, denied] = [onShow(grant), onShow(denial)];
  const carried = denial.embedded
    .filter(({ keys }) => !keys.some((key) => ON_EVERY_PAGE.test(key)))
    .map((leaf): Fact => {
      const words = wordsOf(String(leaf.value ?? ''));
      const text = `${leaf.path}: ${JSON.stringify(leaf.value)}`;
      const timesIn = (reading: Reading): number => reading.words.count(words);
      return { kind: 'value', text, words, leaf, times: 1, timesIn };
    })
    .filter((fact) => isDistinctive(fact) && !echo.covers(fact))
    .filter(({ words }) => granted.count(words) > 0 && denied.count(words) === 0);
  return new Set(carried.map(({ words }) => words.join())).size >= FEW ? carried : [];
}

export function carriedByDenial(protection: Protection): Fact[] {
  const { grant, denial, granted, facts, turnsAway } = protection;
  const inScript = carriedInScript(protection);
  if (inScript.length > 0) return inScript;
  if (turnsAway)
    return grant.format === 'json' ? carriedValues(protection) : carriedText(protection);
  const hidesBody = facts.some((fact) => isOfBody(fact) && !isEnvelope(fact));
  if (hidesBody || !complains(denial, grant)) return [];
  return grant.format === 'json'
    ? protection.tellingAmong(granted).filter(isOfBody)
    : carriedText(protection);
}
