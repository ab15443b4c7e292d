import { type Answer, type Headers, json } from '../wire/answer.js';

export const NO_STORE: Headers = { 'cache-control': 'no-store', pragma: 'no-cache' };

/** An error in the shape of RFC 6749. */
export function oauthError(
  status: number,
  error: string,
  detail: string,
  headers?: Headers,
): Answer {
  const answer = json(status, { error, error_description: detail }, { ...NO_STORE, ...headers });
  return { ...answer, note: `${error}: ${detail}` };
}
