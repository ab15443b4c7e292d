// Reports end up in CI logs. These rules say which values stay out of them.

const SECRET_NAME =
  /(authorization|authentication|auth|cookie|token|key|secret|session|session.?id|sid|pass|password|passwd|credentials?|signature|jwt|assertion|csrf|xsrf)$/i;
const SCHEME = /^(bearer|basic|digest|dpop|negotiate|token)\s+\S/i;
/** A long run with a digit in it, as keys, session ids and JWTs have. */
const OPAQUE = /(?=[\w+=-]*\d)[\w+=-]{20,}/;

/** For the name of a header, a variable, a flag or a field. */
export function namesASecret(name: string): boolean {
  return SECRET_NAME.test(name);
}

/** Goes by the value too, since an app may take its credentials in a header of any name. */
export function isSecretHeader(name: string, value: string): boolean {
  return namesASecret(name) || SCHEME.test(value) || OPAQUE.test(value);
}
