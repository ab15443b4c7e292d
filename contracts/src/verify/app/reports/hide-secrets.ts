// Keeps credentials out of reports: those that the kit sends, and those that the app answers with.
import { isSecretField, mapFields } from '../../../secrets/fields.js';
import { findSecrets, isSecretHeader, replaceSecrets } from '../../../secrets/find-secrets.js';
import { namesASecret } from '../../../secrets/names.js';
import { parseShallowJson } from '../../../notation/json.js';
import type { AppRequest } from '../drivers/send.js';

export type Hide = (text: string) => string;

export const HIDDEN = '[hidden]';
/** Hiding every "1" or "on" would make a report unreadable, and tell what the secret is. */
const SHORTEST_KNOWN = 4;
/** A report has to show which record leaked, and shorter random text is mostly an id. */
const SHORTEST_RANDOM = 32;

export function secretsIn({ url, headers = {}, body = '' }: Partial<AppRequest>): string[] {
  const secrets = Object.entries(headers)
    .filter(([name, value]) => isSecretHeader(name, value))
    // An app may echo the token without its scheme, or one cookie of several.
    .flatMap(([, value]) => [
      value,
      ...value.split(/; */).map((part) => part.replace(/^[\w.-]+(=| +)(?=[^=])/, '')),
    ]);
  const add = (name: string, text: string, isSecret: boolean): void => {
    const whole = [{ start: 0, end: text.length }];
    const found = isSecret ? whole : findSecrets(text, { name, shortest: SHORTEST_RANDOM });
    for (const { start, end } of found) secrets.push(text.slice(start, end));
  };
  for (const [name, value] of url?.searchParams ?? []) add(name, value, namesASecret(name));
  const json = parseShallowJson(body);
  mapFields(json, (value, { name, isSecret }) => {
    if (typeof value === 'string' || typeof value === 'number') add(name, String(value), isSecret);
  });
  for (const [name, value] of new URLSearchParams(json === undefined ? body : ''))
    add(name, value, isSecretField(name, value));
  return secrets;
}

export function hiding(secrets: string[]): Hide {
  const spellings = secrets
    .filter((secret) => secret.length >= SHORTEST_KNOWN)
    .flatMap((secret) => [
      secret,
      encodeURIComponent(Buffer.from(secret).toString()),
      new URLSearchParams({ '': secret }).toString().slice(1),
      JSON.stringify(secret).slice(1, -1),
    ]);
  const known = new Map(spellings.map((spelling) => [spelling, '']));
  return (text) => replaceSecrets(text, () => HIDDEN, { known, shortest: SHORTEST_RANDOM });
}
