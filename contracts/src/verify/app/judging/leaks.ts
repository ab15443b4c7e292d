// Whether an answer shows more than a denial does. An error that shares the granted answer's layout
// or envelope, or echoes the request, does not.
import { cookiesOf, type Fact } from './facts.js';
import { isBlank, isUnder } from './json-leaves.js';
import type { Protection } from './protection.js';
import type { Reading } from './reading.js';
import { complains } from './refusals.js';
import { otherRows } from './rows.js';
import { isContested, isContext, isDistinctive, isEnvelope } from './telling.js';
import { wordsOf } from './words.js';

const PAYLOAD_KEY = /^(data|results?|items|payload|rows|records)$/;

/** It has all that the check protects, even if no single fact would say much. */
function whole(reading: Reading, protection: Protection): Fact[] {
  const { facts, telling, grant, echo } = protection;
  const ofKind = (...kinds: Fact['kind'][]): Fact[] =>
    facts.filter(({ kind }) => kinds.includes(kind));
  const stable = ofKind('value', 'phrase');
  const inner = stable.filter(({ place }) => place !== 'frame');
  const body = [inner, stable, ofKind('shape', 'markup')].find((some) => some.length > 0) ?? [];

  // Data is a leak under any status. Less than that is one only in an answer that looks granted.
  const hasData = body.some(
    (fact) => telling.has(fact) || (fact.place !== 'frame' && protection.isOwnText(fact)),
  );
  if (!hasData && reading.status !== grant.status) return [];
  const head = hasData ? [] : ofKind('status', 'location');
  const all = body.length + head.length > 0 ? [...head, ...body] : facts;
  if (!all.every((fact) => protection.shows(reading, fact))) return [];

  // A flash message, say, that turns the same redirect into a refusal.
  const cookies = cookiesOf(reading);
  const contradicts = (fact: Fact): boolean =>
    cookies.has(fact.name ?? '') && !fact.timesIn(reading);
  if (body.length === 0 && ofKind('cookie').some(contradicts)) return [];
  const saysLittle = body.every(
    (fact) =>
      fact.kind === 'markup' ||
      echo.covers(fact) ||
      (isEnvelope(fact) && fact.leaf?.value !== true),
  );
  return saysLittle && complains(reading, grant) ? [] : all;
}

/** Protected values under another key, or in a message. */
function movedValues(reading: Reading, { telling, denials }: Protection): Fact[] {
  const values = [...telling].filter((fact) => fact.kind === 'value' && isDistinctive(fact));
  const moved = values.filter(
    ({ leaf, words }) =>
      reading.leavesAt(leaf?.path ?? '').length === 0 &&
      reading.words.count(words) > 0 &&
      denials.every((denial) => denial.words.count(words) === 0),
  );
  // A plain word or two may be in an error message or a stack trace by chance.
  const isNoChance = moved.some(({ words }) => words.length > 1 || /\d/.test(words.join()));
  const isMost =
    moved.length * 2 > values.length && (moved.length > 1 || reading.format === 'text');
  return isNoChance || isMost ? moved : [];
}

/** A long number that is grouped in another way, such as a card's without its spaces. */
function regrouped(reading: Reading, { telling, denials }: Protection): Fact[] {
  const digitsIn = ({ leaves, blocks }: Reading): Set<string> =>
    new Set(
      [...leaves.map(({ value }) => wordsOf(String(value))), ...blocks.map(({ words }) => words)]
        .map((words) => words.join(''))
        .filter((text) => /\d{8}/.test(text)),
    );
  const [shown, denied] = [digitsIn(reading), denials.map(digitsIn)];
  return [...telling].filter((fact) => {
    const text = fact.words.join('');
    return shown.has(text) && fact.timesIn(reading) === 0 && !denied.some((some) => some.has(text));
  });
}

/** A flag or a rating of 1 says too little in an error, and enough in an answer that looks granted. */
function smallValues(reading: Reading, protection: Protection): Fact[] {
  const { facts, grant, echo } = protection;
  if (reading.status !== grant.status || complains(reading, grant)) return [];
  return facts.filter(
    (fact) =>
      fact.kind === 'value' &&
      (fact.leaf?.value === true || fact.leaf?.value === 1) &&
      !isEnvelope(fact) &&
      !isContext(fact) &&
      !echo.covers(fact) &&
      protection.shows(reading, fact),
  );
}

/** Whether the records are gone, and what is shown merely stood beside them. */
function isOnlyEnvelope(shown: Fact[], reading: Reading, protection: Protection): boolean {
  if (shown.some((fact) => isContested(fact, protection.denial))) return false;
  const isPayload = ({ leaf }: Fact): boolean => PAYLOAD_KEY.test(leaf?.keys[0] ?? '');
  const emptied = [...new Set(reading.leaves.filter(isBlank).map(({ path }) => path))];
  const wasInside = ({ leaf }: Fact): boolean =>
    emptied.some((path) => leaf !== undefined && leaf.path !== path && isUnder(leaf.path, path));
  const missing = protection.facts.filter((fact) => fact.leaf && !protection.shows(reading, fact));
  if (missing.some(isPayload) && !shown.some(isPayload)) return true;
  return missing.filter(wasInside).length >= shown.length;
}

/** Protected text inside a sentence of the error's own: "Could not open Merger plan". */
function quotedText(reading: Reading, protection: Protection): Fact[] {
  const blocksIn = ({ blocks }: Reading): Set<string> =>
    new Set(blocks.map(({ words }) => words.join(' ')));
  const [granted, own] = [blocksIn(protection.grant), blocksIn(reading)];
  return protection.facts.filter(
    (fact) =>
      protection.isOwnText(fact) &&
      fact.place !== 'frame' &&
      (protection.isLayoutKnown || fact.place === 'main' || fact.place === 'cell') &&
      fact.words.length > 1 &&
      granted.has(fact.words.join(' ')) &&
      !own.has(fact.words.join(' ')) &&
      protection.shows(reading, fact),
  );
}

/** The page's own text is all there, and only a heading, a link or a button is not. */
function allButControls(reading: Reading, protection: Protection): Fact[] {
  const { facts, isLayoutKnown } = protection;
  const text = facts.filter(
    ({ kind, place }) => kind === 'phrase' && place !== 'frame' && place !== 'label',
  );
  const isContent = text.some(
    (fact) => protection.isOwnText(fact) && (isLayoutKnown || fact.place === 'main'),
  );
  return isContent && text.every((fact) => protection.shows(reading, fact)) ? text : [];
}

/** It has some of the protected data. */
function part(reading: Reading, protection: Protection): Fact[] {
  const shown = [...protection.telling].filter((fact) => protection.shows(reading, fact));
  if (protection.grant.format !== 'json') {
    const more = [regrouped, quotedText, allButControls];
    return [...shown, ...more.flatMap((find) => find(reading, protection))];
  }
  const moved = [...movedValues(reading, protection), ...regrouped(reading, protection)];
  shown.push(...smallValues(reading, protection));
  return moved.length === 0 && isOnlyEnvelope(shown, reading, protection)
    ? []
    : [...shown, ...moved];
}

/** It tells the caller that the write was made, though in other words than the granted answer. */
function success(reading: Reading, protection: Protection): Fact[] {
  const { facts, grant, isWrite } = protection;
  const status = facts.find(({ kind }) => kind === 'status');
  if (!isWrite || !status || !protection.shows(reading, status)) return [];
  if (grant.isRedirect || complains(reading, grant)) return [];
  if (reading.status === 201) return [status];
  const blanks = reading.leaves.filter(({ value }) => !value);
  const isUndone = ({ leaf }: Fact): boolean =>
    blanks.some(({ path }) => leaf?.value && isUnder(leaf.path, path));
  const shown = facts.filter(
    (fact) => fact.leaf?.value === true && protection.shows(reading, fact),
  );
  return shown.length > 0 && !facts.some(isUndone) ? [status, ...shown] : [];
}

/** What `reading` shows that a denial does not, the most telling first. */
export function leakedBy(reading: Reading, protection: Protection): Fact[] {
  for (const find of [whole, part, success, otherRows]) {
    const leak = find(reading, protection);
    if (leak.length > 0)
      return [...new Set([...leak.filter((fact) => protection.telling.has(fact)), ...leak])];
  }
  return [];
}

/** Whether it holds most of the protected data, and not just values that all records share. */
export function leaksMost(reading: Reading, protection: Protection): boolean {
  const shown = [...protection.telling].filter((fact) => protection.shows(reading, fact));
  return leakedBy(reading, protection).length > 0 && shown.length * 2 >= protection.telling.size;
}

/** What `reading` shows beyond a denial, of all that could be data as well as layout. */
export function doubtfulIn(reading: Reading, protection: Protection): Fact[] {
  const mayBeData = (fact: Fact): boolean =>
    fact.kind === 'phrase'
      ? fact.place !== 'frame' && protection.isOwnText(fact)
      : (fact.kind === 'value' || fact.kind === 'header') && !protection.echo.covers(fact);
  return protection.facts.filter((fact) => mayBeData(fact) && protection.shows(reading, fact));
}
