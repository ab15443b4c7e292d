// What the name of a header, a field, a flag or a variable says about its value. The last word
// decides: `api_token` is a token, and `token_type` is a type.

/** These count even when they are run together with another word, as in `csrfmiddlewaretoken`. */
const SECRET_ENDING =
  /(pass(word|wd|phrase|code)|pwd|secret|credential|authorization|authentication|cookie|token|jwt|csrf|xsrf|hmac|signature|assertion|nonce|captcha|sess(ion)?id|(api|access|auth|secret|private|sess|session)key|(recovery|backup|verification|security)code|codeverifier)s?$/;
/** These count only as whole words, because of `compass` and `monkey`. */
const SECRET_WORD = /^(o?auth|key|pass|pw|pin|sig|sid|session|[th]?otp|mfa|dpop|saml|cvv|cvc)$/;
/** These are passed over at the end of a name, as in `password_confirmation` and `otpCode`. */
const QUALIFIER =
  /^(v|\d+|confirm(ation)?|again|repeat|new|old|current|value|code|hash|digest|base|bin|data|string|header|request|response)$/;
const HARMLESS_KEY =
  /(idempotency|public|primary|foreign|sort|partition|cache|project|issue|object|permission|role|resource)key$/;
const LONGEST_NAME = 200;
const MOST_REMEMBERED = 1000;

/** The same few names come with every request, and in every row of an answer. */
function remembering(judge: (name: string) => boolean): (name: string) => boolean {
  const verdicts = new Map<string, boolean>();
  return (name) => {
    let verdict = verdicts.get(name);
    if (verdict !== undefined) return verdict;
    verdict = judge(name);
    if (verdicts.size >= MOST_REMEMBERED) verdicts.clear();
    if (name.length <= LONGEST_NAME) verdicts.set(name, verdict);
    return verdict;
  };
}

export function wordsOf(name: string): string[] {
  const words = name.slice(-LONGEST_NAME).match(/[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+/g) ?? [];
  return words.map((word) => word.toLowerCase());
}

export const namesASecret = remembering((name) => {
  const words = wordsOf(name);
  for (let word = words.pop(); word !== undefined; word = words.pop()) {
    const joined = words.join('') + word;
    if (HARMLESS_KEY.test(joined)) return false;
    if (SECRET_WORD.test(word) || SECRET_ENDING.test(joined)) return true;
    if (!QUALIFIER.test(word)) return false;
  }
  return false;
});

export function namesAPassword(name: string): boolean {
  return (
    namesASecret(name) && wordsOf(name).some((word) => /^pass$|^pw$|passw|passph|pwd/.test(word))
  );
}

/** Such a value may well be long and random, and is still there to be read. */
export const namesAnId = remembering((name) => {
  const isId =
    /^(ids?|[ug]uid|ulid|pk|slug|sku|etag|sha|commit|checksum|traceparent|tracestate|trace|baggage)$/;
  const words = wordsOf(name);
  return (
    (isId.test(words.at(-1) ?? '') || HARMLESS_KEY.test(words.join(''))) && !namesASecret(name)
  );
});
