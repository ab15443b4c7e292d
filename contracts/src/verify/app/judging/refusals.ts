// Signs that an answer is a refusal, for apps that do not say so with their status.
import { isBlank, isUnder, type Leaf } from './json-leaves.js';
import type { Reading } from './reading.js';

const ERROR_KEY = /error|denied|forbidden|unauthori[sz]ed|failed|failure|problem|refused/i;
const SUCCESS_KEY = /^(ok|success|allowed|authori[sz]ed|granted|permitted)$/i;
const ERROR_TEXT =
  /error|forbidden|denied|\bdeny|unauthori[sz]ed|refused|rejected|unavailable|\bfail|sorry|try again|went wrong|no (access|permission)|not (allowed|permitted|authori[sz]ed|found|have)|could ?n.t|can.?n?.t /i;
const SIGN_IN = /log-?_?[io]n|sign-?_?in|\bsso\b|\bauth(orize)?\b|forbidden|denied/i;

function reportsError({ keys, value }: Leaf): boolean {
  if (value === false) return keys.length <= 2 && SUCCESS_KEY.test(keys.at(-1) ?? '');
  if (!value) return false;
  return keys.some((key) => ERROR_KEY.test(key)) || ERROR_TEXT.test(String(value));
}

/** Whether it speaks of an error or a denial in words that the granted answer does not have. */
export function complains(reading: Reading, granted: Reading): boolean {
  const isNew = (leaf: Leaf): boolean =>
    !granted.leavesAt(leaf.path).some(({ value }) => value === leaf.value);
  return (
    reading.leaves.some((leaf) => reportsError(leaf) && isNew(leaf)) ||
    reading.answer.headers.some(
      ([name, value]) =>
        name.startsWith('x-') &&
        ERROR_TEXT.test(value) &&
        !/frame/.test(name) &&
        granted.header(name) !== value,
    ) ||
    reading.blocks.some(({ text, words }) => ERROR_TEXT.test(text) && !granted.words.count(words))
  );
}

/** Whether it is a refusal on its face, with no granted answer to compare it with. */
export function isPlainRefusal(reading: Reading): boolean {
  if (reading.status >= 400) return true;
  const saysNo = (leaf: Leaf): boolean =>
    /^errors?$/.test(leaf.keys[0] ?? '')
      ? Boolean(leaf.value)
      : leaf.keys.length === 1 && leaf.value === false && reportsError(leaf);
  const hasData = reading.leaves.some((leaf) => isUnder(leaf.path, 'data') && !isBlank(leaf));
  return reading.leaves.some(saysNo) && !hasData;
}

export function sendsToSignIn({ isRedirect, location = '' }: Reading): boolean {
  return isRedirect && SIGN_IN.test(location);
}
