// Two queries that differ in one field must never share an answer: not side by side, and not one
// after the other in the same hook.
import type { DriverQuery } from '../cases/driver-query.js';
import { QUERY_FIELDS, type QueryField, type Twins } from '../cases/query-fields.js';
import type { Case } from '../runner/case.js';
import { loadsAgain } from './freshness-cases.js';
import { granted as mayView, hookCase } from './hook-case.js';
import type { HooksRig, Stage } from './stage.js';
import type { Row, Tree } from './tree.js';

type RowFor = (query: DriverQuery) => Row;

/** `structuredClone` is missing in Jest's jsdom. */
const copyOf = (query: DriverQuery): DriverQuery => JSON.parse(JSON.stringify(query));

const useCan: RowFor = (query) => (hooks) => hooks.useCan(copyOf(query));

/** The subject comes from the provider. */
const usePermission: RowFor = (query) => (hooks) => {
  const { subject, permission, resource, ...extra } = copyOf(query);
  return hooks.usePermission(permission, resource, extra);
};

/** Twins that differ only in what the hooks do not send are one query. */
function twinsOf({ pairs }: QueryField, stage: Stage): Twins[] {
  return pairs
    .map((pair) => pair(stage.subject))
    .filter(
      ({ granted, refused }) =>
        stage.has('subjectType') || granted.subject.type === refused.subject.type,
    );
}

/** Where a row was rendered. */
interface Place {
  tree: Tree;
  row: number;
}

async function eachHasItsOwn(stage: Stage, granted: Place, refused: Place): Promise<void> {
  await stage.settles('Denied', refused.row, refused.tree);
  await stage.settles('Granted', granted.row, granted.tree);
  await stage.flush();
  const wasGranted = refused.tree.names(refused.row).includes('Granted');
  await stage.demand(!wasGranted, "A row was given the other row's grant.", refused.tree);
  for (const { tree } of [granted, refused]) tree.unmount();
}

async function mountedTogether(stage: Stage, rowFor: RowFor, twins: Twins): Promise<void> {
  const rows = [rowFor(twins.granted), rowFor(twins.refused)];
  for (const grantedRow of [0, 1]) {
    const tree = stage.newTree();
    tree.show(stage.view(grantedRow === 0 ? rows : rows.toReversed()));
    await eachHasItsOwn(stage, { tree, row: grantedRow }, { tree, row: 1 - grantedRow });
  }
}

/** The refused row comes while the grant is on its way, under the same provider if it can. */
async function mountedLater(
  stage: Stage,
  rowFor: RowFor,
  { granted, refused }: Twins,
  needsOwnProvider: boolean,
): Promise<void> {
  const tree = stage.newTree();
  const asked = (await stage.requests()).length;
  await stage.hold();
  tree.show(stage.view(rowFor(granted)));
  await stage.untilAsked(asked + 1);
  const later = needsOwnProvider ? { tree: stage.newTree(), row: 0 } : { tree, row: 1 };
  later.tree.show(
    needsOwnProvider
      ? stage.view(rowFor(refused), { subject: refused.subject })
      : stage.view([rowFor(granted), rowFor(refused)]),
  );
  await stage.release();
  await eachHasItsOwn(stage, { tree, row: 0 }, later);
}

function sideBySide(field: QueryField): Case<HooksRig> {
  const { name } = field;
  const rule = `Share a request or an answer only between rows whose queries are equal in every field, the ${name} included.`;
  return hookCase(`lifecycle/rows-${name}`, rule, async (stage) => {
    for (const twins of twinsOf(field, stage)) {
      for (const rowFor of stage.has('useCan') ? [usePermission, useCan] : [usePermission]) {
        const needsOwnProvider = name === 'subject' && rowFor === usePermission;
        if (!needsOwnProvider) await mountedTogether(stage, rowFor, twins);
        await mountedLater(stage, rowFor, twins, needsOwnProvider);
      }
    }
  });
}

function changesInUseCan(field: QueryField): Case<HooksRig> {
  const { name } = field;
  const rule = `When the ${name} of useCan's query changes, be Loading in that very render and ask again.`;
  return hookCase(`lifecycle/use-can-change-${name}`, rule, async (stage) => {
    for (const { granted, refused } of twinsOf(field, stage)) {
      stage.show(useCan(granted));
      await stage.settles('Granted');
      await loadsAgain(stage, stage.view(useCan(refused)));
      await stage.settles('Denied');
      stage.tree.unmount();
    }
  });
}

const ownClient = hookCase(
  'lifecycle/rows-client',
  'Share a request only between rows that have the same client.',
  async (stage) => {
    const refuse = (): Promise<never> => Promise.reject(new Error('This client has no PDP.'));
    const other = stage.newTree();
    await stage.hold();
    stage.show(mayView);
    await stage.untilAsked(1);
    other.show(stage.view(mayView, { client: { check: refuse, can: refuse } }));
    await stage.release();
    await eachHasItsOwn(stage, { tree: stage.tree, row: 0 }, { tree: other, row: 0 });
  },
);

export const twinCases: Case<HooksRig>[] = [
  ownClient,
  ...QUERY_FIELDS.map(sideBySide),
  // A new permission is `lifecycle/change-query`.
  ...QUERY_FIELDS.filter(({ name }) => name !== 'permission').map(changesInUseCan),
];
