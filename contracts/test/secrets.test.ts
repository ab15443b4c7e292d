import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { findSecrets, replaceSecrets } from '../src/secrets/find-secrets.js';
import { fingerprint } from '../src/secrets/fingerprint.js';
import { namesASecret } from '../src/secrets/names.js';
import { hiding, secretsIn } from '../src/verify/app/reports/hide-secrets.js';
import { redactHeaders, redactUrl } from '../../server/src/sandbox/redaction.js';

const KEY = 'q7Zk2VxP9mWb4TfH8sLd3NcR6yJg5EuA';
const UUID = '3f2b8c1e-9d4a-4f6b-8a7c-5e1d2c3b4a59';
const masked = (text) => replaceSecrets(text, () => '#');

test.each(
  `user[pass] newPwd otpCode _wpnonce SAMLResponse hmac password_confirmation password2 passWord
  csrfmiddlewaretoken X-Api-Key PHPSESSID sessionId SECRET_KEY_BASE x-hub-signature-256`.split(
    /\s+/,
  ),
)('%s names a secret', (name) => expect(namesASecret(name)).toBe(true));

test.each(
  `author compass monkey secretary token_type passenger salary orderId idempotency-key sortKey
  countryCode client_id`.split(/\s+/),
)('%s names no secret', (name) => expect(namesASecret(name)).toBe(false));

test.each([
  ['postgres://app:p@ss@db/shop', 'postgres://app:#@db/shop'],
  ['<a href="/get?file=7&amp;hmac=9f2c">', '<a href="/get?file=7&amp;hmac=#">'],
  ['link: "https://a.test/r?x=1&token=abc"', 'link: "https://a.test/r?x=1&token=#"'],
  ['next=/in?token=abc', 'next=/in?token=#'],
  ['user%5Bpass%5D=abc&a=1', 'user%5Bpass%5D=#&a=1'],
  ['{"name": "api_key", "value": "abc"}', '{"name": "api_key", "value": "#"}'],
  ['{"password":"a\\"b","n":"1"}', '{"password":"#","n":"1"}'],
  ['"{\\"token\\":\\"abc\\",\\"n\\":1}"', '"{\\"token\\":\\"#\\",\\"n\\":1}"'],
  [
    '<input name="_csrf" type="hidden" value="abc">',
    '<input name="_csrf" type="hidden" value="#">',
  ],
  ['<password>abc</password>', '<password>#</password>'],
  [`https://a.test/api/v1/hooks/${KEY}/send`, 'https://a.test/api/v1/hooks/#/send'],
  ['see eyJhbGc.eyJzdWI.c2ln.', 'see #.'],
  ['wJal/XUtnFEMI/K7MDENG+bPxRfiCY9zQ==', '#'],
])('%s becomes %s', (text, expected) => expect(masked(text)).toBe(expected));

test.each([
  `/orders/${UUID}/items/507f1f77bcf86cd799439011`,
  '/stores/01HV5Z8KQ3X9T2M4N6P7R8S9TA/check',
  `{"orderId": "${KEY}", "salary": 91000}`,
  '/blog/2026-12-24-ten-tips-for-http2-and-oauth2',
  'getUserByIdAndOrganizationName',
  'application/x-www-form-urlencoded',
  'Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 HeadlessChrome/156.0.0.0',
  '17903456789012345678901234',
  'http://localhost:3000/@ada',
])('%s has no secret', (text) => expect(masked(text)).toBe(text));

test.each(['hex', 'base64', 'base64url'] as const)('2,000 keys in %s are all found', (form) => {
  const keys = Array.from({ length: 2000 }, (_, seed) =>
    createHash('sha256').update(String(seed)).digest().subarray(0, 24).toString(form),
  );
  expect(keys.filter((key) => masked(`a ${key} b`).length > 20)).toEqual([]);
});

test.each(['a', 'a=', 'a:"', '\\"', 'eyJ-', 'a://b:', 'name="a" ', '<a>', '/a', 'sk_', 'a1-'])(
  'a long text of %s is searched in good time',
  (unit) => {
    const secrets = findSecrets(`${unit.repeat(100_000 / unit.length)} token=abc`);
    expect(secrets.at(-1).name).toBe('token');
  },
);

describe('a report', () => {
  test('hides what is in a link, and still shows what leaked', () => {
    const line = (link) => `salary: 91000, order: "ord_8f3kD92jfLq0PzX7aB1c", ${UUID}, "${link}"`;
    expect(hiding([])(line('/dl?sig=9f2c&t=q7Zk2VxP9mWb4TfH8sLd&page=2'))).toBe(
      line('/dl?sig=[hidden]&t=[hidden]&page=2'),
    );
  });

  test('hides what the suite sends, under any name and in any spelling', () => {
    const body = JSON.stringify({ vars: [{ name: 'api_key', value: 'open sesame' }], n: 'Rake' });
    expect(hiding(secretsIn({ body }))('Rake: open sesame, open+sesame, open%20sesame')).toBe(
      'Rake: [hidden], [hidden], [hidden]',
    );
  });
});

test('the journal goes by form too, and keeps ids', () => {
  const ids = { 'x-request-id': KEY, 'idempotency-key': KEY, 'x-tenant': UUID };
  expect(redactHeaders({ ...ids, 'x-who': KEY })).toEqual({ ...ids, 'x-who': fingerprint(KEY) });
  expect(redactUrl(`/check?t=${KEY}&hmac=a&page=2`)).toBe(
    `/check?t=${fingerprint(KEY)}&hmac=${fingerprint('a')}&page=2`,
  );
});
