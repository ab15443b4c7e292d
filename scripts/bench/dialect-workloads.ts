// The same questions as the Laravel IAM workload, in each of the other dialects.
import { readFileSync } from 'node:fs';
import { SMALL } from './servers.js';
import { PERMISSIONS, policyFile, requestText, scratchFile } from './workload.js';

export const BATCH_SIZE = 100;
const USERS = SMALL / 2;

interface Question {
  user: string;
  action: string;
  item: string;
  amount: number;
}

function questionAt(n: number): Question {
  const user = Math.floor(n / 4) % USERS;
  const action = PERMISSIONS[n % 4]?.replace('shop:', '') ?? '';
  return { user: `u${user}`, action, item: `${user + (n % 3)}`, amount: n % 1000 };
}

function requests(
  path: string,
  body: (question: Question, n: number) => object,
  count = 20_000,
): string[] {
  return Array.from({ length: count }, (_, n) =>
    requestText(JSON.stringify(body(questionAt(n), n)), path),
  );
}

/** The small policy without the `shop:` in its names, since an OpenFGA relation has no colon. */
export function plainPolicy(): string {
  return scratchFile('plain.yaml', readFileSync(policyFile(SMALL), 'utf8').replaceAll('shop:', ''));
}

/** Users and that many items, with one rule whose expression every check evaluates. */
export function rulePolicy(items: number): string {
  const entities: Record<string, object> = {};
  for (let n = 0; n < USERS; n += 1) entities[`user:u${n}`] = { role: n % 4 ? 'clerk' : 'manager' };
  for (let n = 0; n < items; n += 1) entities[`item:${n}`] = { owner: `u${n % USERS}` };
  const owners = 'resource.properties.owner == subject.id || subject.properties.role == "manager"';
  const policy = { entities, rules: [{ permissions: ['item.*', 'order.*'], if: owners }] };
  return scratchFile(`rules-${items}.json`, JSON.stringify(policy));
}

function evaluation({ user, action, item, amount }: Question): object {
  const [subject, resource] = [
    { type: 'user', id: user },
    { type: 'item', id: item },
  ];
  return { subject, action: { name: action }, resource, context: { amount } };
}

export const WORKLOADS = {
  authzen: () => requests('/access/v1/evaluation', evaluation),
  batches: () =>
    requests(
      '/access/v1/evaluations',
      (question) => ({
        ...evaluation(question),
        evaluations: Array.from({ length: BATCH_SIZE }, (_, id) => ({
          resource: { type: 'item', id: `${id}` },
        })),
      }),
      200,
    ),
  opa: () =>
    requests('/v1/data/shop/allow', ({ user, action, item, amount }) => ({
      input: { subject: user, action, resource: `item:${item}`, amount },
    })),
  openfga: () =>
    requests('/stores/01JGFJJZ000000000000000000/check', ({ user, action, item, amount }) => ({
      tuple_key: { user: `user:${user}`, relation: action, object: `item:${item}` },
      context: { amount },
    })),
  cerbos: () =>
    requests('/api/check/resources', ({ user, action, item, amount }, n) => ({
      requestId: `r${n}`,
      principal: { id: user, roles: [n % 16 < 4 ? 'manager' : 'clerk'] },
      resources: [{ actions: [action], resource: { kind: 'item', id: item, attr: { amount } } }],
    })),
};

/** For the real Cerbos: the small policy's roles and its condition. */
export const CERBOS_POLICY = {
  apiVersion: 'api.cerbos.dev/v1',
  resourcePolicy: {
    resource: 'item',
    version: 'default',
    rules: [
      { actions: ['*'], roles: ['manager'], effect: 'EFFECT_ALLOW' },
      { actions: ['item.view'], roles: ['clerk'], effect: 'EFFECT_ALLOW' },
      {
        actions: ['order.refund'],
        roles: ['clerk'],
        effect: 'EFFECT_ALLOW',
        condition: { match: { expr: 'request.resource.attr.amount <= 500' } },
      },
    ],
  },
};
