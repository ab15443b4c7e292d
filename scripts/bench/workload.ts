// The policies and queries that the benchmark uses. A large policy has the shape of a small one.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const CHECK_PATH = '/api/iam/v1/decisions/check';

/** What the baseline and the mocks answer: as long as a real verdict. */
export const STUB = {
  data: {
    allowed: true,
    decision_id: 'dec_01JGFJJZ000000000000000000',
    policy_version: 7,
    requires_step_up: false,
    required_aal: null,
    matched: [{ type: 'role', key: 'shop:manager' }],
    failed_conditions: [],
    explanation: ['Permitted by grants[0] (role shop:manager).'],
  },
};

const scratch = mkdtempSync(join(tmpdir(), 'pdpkit-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

export function scratchFile(name: string, text: string | Buffer): string {
  writeFileSync(join(scratch, name), text);
  return join(scratch, name);
}

export const PERMISSIONS = [
  'shop:item.view',
  'shop:item.edit',
  'shop:item.delete',
  'shop:order.refund',
];
const USERS_PER_GROUP = 5;

/** A YAML policy with `size` grants and `size` tuples, two of each for every user. */
export function policyFile(size: number): string {
  const grants: string[] = [];
  const relations: string[] = [];
  for (let n = 0; n < size / 2; n += 1) {
    const group = Math.floor(n / USERS_PER_GROUP);
    grants.push(
      `{ subject: user:u${n}, role: ${n % 4 === 0 ? 'shop:manager' : 'shop:clerk'} }`,
      n % 2 === 0
        ? `{ subject: user:u${n}, permission: shop:item.delete, resource: item:${n}, effect: deny }`
        : `{ subject: user:u${n}, permission: shop:order.refund, organization: acme, when: { amount: { "<=": 500 } } }`,
    );
    relations.push(
      `{ subject: user:u${n}, relation: member, object: group:${group} }`,
      n % USERS_PER_GROUP === 0
        ? `{ subject: group:${group}, relation: editor, object: shelf:${group} }`
        : `{ subject: item:${n}, relation: parent, object: shelf:${group} }`,
    );
  }
  const items = (lines: string[]): string => lines.map((line) => `  - ${line}\n`).join('');
  return scratchFile(
    `policy-${size}.yaml`,
    `organizations: { acme: { policyVersion: 7 } }
permissions:
  shop:item.view: {}
  shop:item.edit: { relation: editor }
  shop:item.delete: { requiresStepUp: true }
  shop:order.refund: {}
roles:
  shop:clerk: { permissions: [shop:item.view] }
  shop:manager: { permissions: [${PERMISSIONS.join(', ')}] }
grants:
${items(grants)}relations:
${items(relations)}`,
  );
}

/** The nth request body for a policy of that size. They spread over its users and every kind of verdict. */
export function queryAt(n: number, size: number): string {
  const user = (Math.floor(n / 4) * 7919) % (size / 2);
  return JSON.stringify({
    subject: { type: 'user', id: `u${user}` },
    permission: PERMISSIONS[n % 4],
    organization: 'acme',
    application: null,
    resource: { type: 'item', id: `${user + (n % 3)}` },
    context: { amount: n % 1000 },
    current_aal: 'aal1',
    explain: false,
  });
}

export function requestText(body: string, path = CHECK_PATH): string {
  return [
    `POST ${path} HTTP/1.1`,
    'Host: 127.0.0.1',
    'Content-Type: application/json',
    'Accept: application/json',
    'Authorization: Bearer benchmark',
    'Idempotency-Key: 6f1c0c1e-3a52-4c7b-9d0e-5b8f2a7c4e11',
    `Content-Length: ${body.length}`,
    '',
    body,
  ].join('\r\n');
}
