// What makes two inputs the same query, and inputs that cannot be sent.
import { type Case, Skip } from '../runner/case.js';
import { REFUND, VIEW } from '../cases/case-policy.js';
import { granted, hookCase } from './hook-case.js';
import type { Extra } from './implementation.js';
import type { HooksRig, Stage } from './stage.js';
import type { Row } from './tree.js';

function withContext(context: () => Record<string, unknown>): Row {
  return (hooks) => hooks.usePermission(VIEW, { type: 'item', id: '7' }, { context: context() });
}

function sameQuery(name: string, rule: string, first: Row, next: Row): Case<HooksRig> {
  return hookCase(`lifecycle/${name}`, rule, async (stage) => {
    stage.show(first);
    await stage.settles('Granted');
    stage.show(next);
    await stage.flush();
    const { length } = await stage.requests();
    await stage.demand(length === 1, `One query made ${length} requests.`);
    await stage.demandOnly('Granted', 'An equal input left Granted.');
  });
}

function differentQueries(name: string, first: unknown, next: unknown): Case<HooksRig> {
  const rule = `Key a query by its JSON, so that two ${name} that differ on the wire are two queries.`;
  return hookCase(`lifecycle/different-${name.toLowerCase()}`, rule, async (stage) => {
    stage.show(withContext(() => ({ value: first })));
    await stage.settles('Granted');
    stage.show(withContext(() => ({ value: next })));
    await stage.demand(
      stage.tree.names().at(-1) === 'Loading',
      'The second was taken for the first.',
    );
    await stage.untilAsked(2);
  });
}

const cycle: Record<string, unknown> = {};
cycle.self = cycle;
const UNSENDABLE = { cycle, bigint: 1n, map: new Map([['a', 1]]), set: new Set([1]), nan: NaN };

async function deniedUnasked(stage: Stage): Promise<void> {
  await stage.settles('Denied');
  await stage.neverGranted('The hook was Granted.');
  await stage.demand((await stage.requests()).length === 0, 'A request was sent.');
}

async function reportsUnsendable(stage: Stage): Promise<void> {
  let isRead = false;
  let isReported = false;
  const client = stage.newClient({
    get onError() {
      isRead = true;
      return () => void (isReported = true);
    },
  });
  stage.show(
    withContext(() => ({ value: cycle })),
    { client },
  );
  await stage.settles('Denied');
  await stage.flush();
  if (!isRead)
    throw new Skip(
      'createClient does not pass "onError" on.',
      'Give the client all of its config.',
    );
  await stage.until(() => isReported, 'onError was not called.');
}

const nested = withContext(() => ({ a: 1, b: { c: [2], d: 3 } }));

export const inputCases: Case<HooksRig>[] = [
  sameQuery(
    'equal-values',
    'Ask once for equal values in new objects: key a query by its JSON, not by identity.',
    nested,
    nested,
  ),
  sameQuery(
    'key-order',
    "Sort the keys of a query's JSON at every depth.",
    nested,
    withContext(() => ({ b: { d: 3, c: [2] }, a: 1 })),
  ),
  differentQueries('Dates', new Date(0), new Date(1000)),
  differentQueries('URLs', new URL('https://example.com/a'), new URL('https://example.com/b')),
  differentQueries('lists', [1, 2], [2, 1]),
  differentQueries('objects', { amount: 120 }, { amount: 900 }),
  differentQueries('types', false, 'false'),
  ...Object.entries(UNSENDABLE).map(([name, value]) =>
    hookCase(
      `lifecycle/unsendable-${name}`,
      'For a value that JSON throws on or flattens, be Denied, send nothing and do not throw.',
      (stage) => {
        stage.show(withContext(() => ({ value })));
        return deniedUnasked(stage);
      },
    ),
  ),
  hookCase(
    'lifecycle/unsendable-after-grant',
    'When a query can no longer be sent, be Denied, whatever the last state was.',
    async (stage) => {
      stage.show(withContext(() => ({ value: 1 })));
      await stage.settles('Granted');
      stage.show(withContext(() => ({ value: cycle })));
      await stage.neverGranted('The hook kept the earlier grant.');
    },
  ),
  hookCase(
    'lifecycle/unsendable-reported',
    'Report a query that cannot be sent to onError.',
    reportsUnsendable,
  ),
  hookCase(
    'lifecycle/no-subject',
    'With no subject, be Denied at once and send nothing.',
    async (stage) => {
      stage.show(granted, { subject: undefined });
      await stage.demand(stage.tree.names()[0] === 'Denied', 'The first render was not Denied.');
      await deniedUnasked(stage);
    },
  ),
  hookCase(
    'lifecycle/extra-cannot-replace',
    'Do not let extra replace the subject, the permission or the resource.',
    async (stage) => {
      const extra = {
        subject: stage.subject,
        permission: VIEW,
        resource: { type: 'item', id: '8' },
      };
      const rows = [{ type: 'item', id: '7' }, undefined].map(
        (resource): Row =>
          (hooks) =>
            hooks.usePermission(REFUND, resource, extra as Extra),
      );
      stage.show(rows, { subject: { type: 'user', id: 'bo' } });
      for (const row of rows.keys()) await stage.settles('Denied', row);
      const isReplaced = (await stage.requests()).some(
        ({ query }) =>
          query?.subject !== 'user:bo' ||
          query.permission !== stage.onWire(REFUND) ||
          query.resource === 'item:8',
      );
      await stage.demand(!isReplaced, 'A field of extra was sent in place of an argument.');
    },
  ),
];
