// One batch of the same four questions in each of the other dialects, and how to read its answer.
import type { DialectName } from '#contracts/schemas/dialects.js';
import { isRecord, type Path } from '#contracts/validation/mistakes.js';

/** Every generation of the policy grants ada one of the first two, and of the others only `always`. */
const ACTIONS = ['even', 'odd', 'always', 'never'];

export interface Batch {
  dialect: DialectName;
  path: string;
  body: object;
  /** Where the answer has the verdict on an action. */
  verdictAt(action: string, index: number): Path;
  yes: unknown;
  no: unknown;
}

export const BATCHES: Batch[] = [
  {
    dialect: 'authzen',
    path: '/access/v1/evaluations',
    body: {
      subject: { type: 'user', id: 'ada' },
      resource: { type: 'item', id: '1' },
      evaluations: ACTIONS.map((name) => ({ action: { name } })),
    },
    verdictAt: (_action, index) => ['evaluations', index, 'decision'],
    yes: true,
    no: false,
  },
  {
    dialect: 'opa',
    path: '/v1/batch/data/shop/allow',
    body: {
      inputs: Object.fromEntries(
        ACTIONS.map((action) => [action, { subject: 'ada', action, resource: 'item:1' }]),
      ),
    },
    verdictAt: (action) => ['responses', action, 'result'],
    yes: true,
    no: false,
  },
  {
    dialect: 'openfga',
    path: '/stores/01JGFJJZ000000000000000000/batch-check',
    body: {
      checks: ACTIONS.map((relation) => ({
        correlation_id: relation,
        tuple_key: { user: 'user:ada', relation, object: 'item:1' },
      })),
    },
    verdictAt: (action) => ['result', action, 'allowed'],
    yes: true,
    no: false,
  },
  {
    dialect: 'cerbos',
    path: '/api/check/resources',
    body: {
      principal: { id: 'ada', roles: ['user'] },
      resources: [{ actions: ACTIONS, resource: { kind: 'item', id: '1' } }],
    },
    verdictAt: (action) => ['results', 0, 'actions', action],
    yes: 'EFFECT_ALLOW',
    no: 'EFFECT_DENY',
  },
];

function valueAt(value: unknown, [step, ...rest]: Path): unknown {
  if (step === undefined) return value;
  return isRecord(value) || Array.isArray(value)
    ? valueAt(Reflect.get(value, step), rest)
    : undefined;
}

/** Whether all four verdicts are right, and come from one generation of the policy. */
export function isConsistentBatch({ verdictAt, yes, no }: Batch, answer: unknown): boolean {
  const [even, odd, always, never] = ACTIONS.map((action, index) =>
    valueAt(answer, verdictAt(action, index)),
  );
  const isOneOfTwo = (even === yes && odd === no) || (even === no && odd === yes);
  return isOneOfTwo && always === yes && never === no;
}
