import { storedText } from './stored-text.js';

/** Kept for this tab only. */
export const controlToken = storedText('sessionStorage', 'pdpkit.control-token');

/** Takes `#token=...` out of the address, so that it is in no bookmark or screenshot. */
export function takeTokenFromAddress(): boolean {
  // A plus sign is common in a base64 token, and does not stand for a space here.
  const token = new URLSearchParams(location.hash.slice(1).replaceAll('+', '%2B')).get('token');
  if (token === null) return false;
  controlToken.set(token);
  history.replaceState(null, '', location.pathname + location.search);
  return true;
}
