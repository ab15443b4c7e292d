// Tells text that a generator made, such as a key, from words and numbers that a person chose.

export const SHORTEST_RANDOM = 20;
/** A UUID, a ULID or MongoDB's ObjectId. These name records far more often than they open doors. */
export const RECORD_ID =
  /^([\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|[0-7][\dA-HJKMNP-TV-Z]{25}|[\da-f]{24})$/i;

/** Each match is a character which, with the next, makes a pair that words seldom have. */
const ODD_CASE_OR_DIGIT =
  /\d(?=[A-Za-z])|[A-Za-z](?=\d)|[a-z](?=[A-Z](?![a-z]{2}))|[A-Z](?=[A-Z][a-z])/g;
const ODD_CONSONANTS =
  /(?!c[hk]|[gpw]h|m[bp]|x[pt]|(.)\1)(?:[bcdfghkmpvw](?=[bcdfghkmpvw])|[jqxz](?=[b-df-hj-np-tv-xz])|[b-df-hj-np-tv-xz](?=[jqxz]))/gi;
/** Names have about one odd pair in ten, and generated text about six. */
const ODD_SHARE = 0.28;
/** A sample is enough to judge by. */
const SAMPLE = 256;

export function looksRandom(text: string): boolean {
  if (text.length < SHORTEST_RANDOM || RECORD_ID.test(text)) return false;
  const sample = text.slice(0, SAMPLE);
  if (new Set(sample).size < 5 || !/[a-z]/i.test(sample)) return false;
  const isHex = /^[\da-f]+$/i.test(sample);
  const isLongerThanAWord = /[a-z\d]{30}|[A-Z\d]{30}/.test(sample);
  if (isHex || isLongerThanAWord) return true;
  const count = (pattern: RegExp): number => sample.match(pattern)?.length ?? 0;
  return count(ODD_CASE_OR_DIGIT) + count(ODD_CONSONANTS) >= count(/[a-z\d]/gi) * ODD_SHARE;
}
