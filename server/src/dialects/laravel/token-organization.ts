import { isRecord } from '#contracts/validation/mistakes.js';
import { parseJson } from '#contracts/notation/json.js';

function fromBase64Url(encoded: string): string {
  try {
    const bytes = atob(encoded.replaceAll('-', '+').replaceAll('_', '/'));
    return new TextDecoder().decode(Uint8Array.from(bytes, (byte) => byte.charCodeAt(0)));
  } catch {
    return '';
  }
}

/** The `org` claim as the token states it, for a token that is verified or is trusted. */
export function organizationIn(token: string | undefined): string | undefined {
  const claims = parseJson(fromBase64Url(token?.split('.')[1] ?? ''));
  return (isRecord(claims) && typeof claims.org === 'string' && claims.org) || undefined;
}
