// Keeps credentials out of reports: those that the kit sends, and those that the app answers with.
import { isSecretHeader, namesASecret } from '../../../secrets/find-secrets.js';
import { leavesOf, parseJsonBody } from '../observers/json-leaves.js';
import type { AppRequest } from '../drivers/send.js';

export type Hide = (text: string) => string;

export const HIDDEN = '[hidden]';
/** Hiding every "1" or "on" would make a report unreadable, and tell what the secret is. */
const SHORTEST = 4;
const JWT = /\beyJ[\w-]+\.[\w-]+\.[\w-]*/g;
/** A field of JSON, a query or a form, or a value as reports write it. */
const FIELD =
  /(?<![\w.-])([\w.-]{1,80})(\\?"?\s?:\s?\\?"|=)((?<==)[^&\s"';]+|(?<=")(?:[^"\\\n]|\\[^"])+)/g;

export function secretsIn({ url, headers = {}, body = '' }: Partial<AppRequest>): string[] {
  const inHeaders = Object.entries(headers)
    .filter(([name, value]) => isSecretHeader(name, value))
    // An app may echo the token without its scheme, or one cookie of several.
    .flatMap(([, value]) => [
      value,
      ...value.split(/; */).map((part) => part.replace(/^[\w.-]+(=| +)(?=[^=])/, '')),
    ]);
  const json = parseJsonBody(body);
  const fields = [
    ...(url?.searchParams ?? []),
    ...(json === undefined
      ? new URLSearchParams(body)
      : leavesOf(json).map(({ path, value }) => [
          path.replace(/(\[\])+$/, ''),
          String(value ?? ''),
        ])),
  ];
  return [
    ...inHeaders,
    ...fields.flatMap(([name = '', value = '']) => (namesASecret(name) ? value : [])),
  ];
}

export function hiding(secrets: string[]): Hide {
  const spellings = secrets
    .filter((secret) => secret.length >= SHORTEST)
    .flatMap((secret) => [secret, encodeURIComponent(secret), JSON.stringify(secret).slice(1, -1)]);
  const longestFirst = [...new Set(spellings)].sort((a, b) => b.length - a.length);
  return (text) =>
    longestFirst
      .reduce((rest, secret) => rest.replaceAll(secret, HIDDEN), text)
      .replace(JWT, HIDDEN)
      .replace(FIELD, (all, name: string, between: string) =>
        namesASecret(name) ? name + between + HIDDEN : all,
      );
}
