// The named values of an exchange, and which of them the recording itself marks as secret.
import { unescape } from 'node:querystring';
import { textOf } from '../../../../notation/exact-numbers.js';
import { type Field, isSecretField, mapFields } from '../../../../secrets/fields.js';
import { findSecrets, SCHEME } from '../../../../secrets/find-secrets.js';
import { namesAnId, namesASecret } from '../../../../secrets/names.js';
import { SHORTEST_RANDOM } from '../../../../secrets/randomness.js';
import type { Credentials } from '../credentials.js';
import type { Pair } from '../request-writer.js';
import type { Exchange } from './exchange.js';

export interface Value extends Field {
  value: string;
}

const PASSWORD_INPUT = /<input\b(?=[^<>]*\btype=["']?password)[^<>]*\bname=["']?([^"'\s<>]+)/gi;

function valuesInJson(data: unknown): Value[] {
  const values: Value[] = [];
  mapFields(data, (value, field) => values.push({ ...field, value: textOf(value) }));
  return values;
}

function valuesInPairs(pairs: Iterable<Pair>): Value[] {
  return [...pairs].map(([name, value]) => ({ name, value, isSecret: isSecretField(name, value) }));
}

/** Those of its query and its body. */
export function sentValues({ url, body }: Exchange): Value[] {
  const inBody = body && 'fields' in body ? valuesInPairs(body.fields) : [];
  return valuesInPairs(url.searchParams).concat(
    inBody,
    body?.kind === 'json' ? valuesInJson(body.data) : [],
  );
}

/** The names of the fields that a page shows as dots, whatever they are called. */
export function passwordFieldsIn(exchanges: Exchange[]): Set<string> {
  const inputs = exchanges.flatMap(({ answer }) => [...answer.text.matchAll(PASSWORD_INPUT)]);
  return new Set(inputs.map(([, name = '']) => name));
}

/** Whatever is a credential in one place, such as a sign-in's answer, is one everywhere. */
export function noteCredentials(exchange: Exchange, credentials: Credentials): void {
  const { url, headers, cookies, answer } = exchange;
  credentials.note('password', unescape(url.password));
  for (const [name, value] of [...cookies, ...answer.cookies]) {
    const isOpaque = value.length >= SHORTEST_RANDOM && !namesAnId(name);
    if (!namesASecret(name) && !isOpaque && findSecrets(value).length === 0) continue;
    credentials.note(name, value);
    credentials.note(name, unescape(value));
  }
  for (const [name, value] of [...headers, ...answer.headers]) {
    if (SCHEME.test(value) && !name.endsWith('authenticate'))
      credentials.note('token', value.replace(SCHEME, ''));
    else if (namesASecret(name) && !name.endsWith('cookie')) credentials.note(name, value);
  }
  for (const { name, value, isSecret } of sentValues(exchange))
    if (isSecret || credentials.markedNames.has(name)) credentials.note(name, value);
  for (const { name, value, isSecret } of valuesInJson(answer.json)) {
    // A page's own words, such as {"password": "Your password"}, are no secret.
    if (isSecret && !/\s|^[A-Za-z]{0,15}$/.test(value)) credentials.note(name, value);
    else if (namesAnId(name)) credentials.ids.add(value);
  }
}
