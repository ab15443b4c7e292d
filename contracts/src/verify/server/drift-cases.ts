import type { Pdp } from '../../control/client.js';
import { InputError } from '../../errors/input-error.js';
import { clip } from '../../text/printable.js';
import { type Case, CaseFailure, Skip } from '../runner/case.js';
import { KIT_LIMITS } from '../runner/limits.js';
import { driftQueries } from './drift-queries.js';
import { RemotePdp } from './remote-pdp.js';
import type { Finding, ServerDialect } from './server-dialect.js';

interface Comparison {
  request: object;
  server: Finding;
  policy: Finding;
}

function differ(found: Comparison[], total: number, what: string, fix: string): CaseFailure {
  const says = ({ outcome, reason }: Finding): string =>
    clip(reason ? `${outcome} (${reason})` : outcome);
  const hidden = found.length - KIT_LIMITS.differencesShown;
  const drift = found
    .slice(0, KIT_LIMITS.differencesShown)
    .flatMap(({ request, server, policy }) => [
      clip(JSON.stringify(request), 600),
      `  the server ${says(server)}; the policy ${says(policy)}`,
    ]);
  return new CaseFailure(
    `The server and the policy differ in ${what} on ${found.length} of ${total} queries.`,
    {
      drift: hidden > 0 ? [...drift, `and ${hidden} more`] : drift,
      fix,
    },
  );
}

/** Cases that put the same queries to the server and to a sandbox with the policy of `pdp`. */
export async function driftCases(
  pdp: Pdp,
  dialect: ServerDialect,
  most: number,
): Promise<Case<RemotePdp>[]> {
  const { queries, isWhole } = driftQueries(await pdp.getPolicy(), most);
  if (queries.length === 0) {
    throw new InputError('The policy names no permission, so there is nothing to compare.');
  }
  let comparing: Promise<Comparison[]> | undefined;

  async function compare(remote: RemotePdp): Promise<Comparison[]> {
    const sandbox = await pdp.createSandbox({ faults: [] });
    const local = new RemotePdp(sandbox.baseUrl, { ...remote.options, token: 'pdpkit' });
    try {
      const comparisons: Comparison[] = [];
      for (const query of queries) {
        const request = dialect.requestFor(query);
        const server = await dialect.decide(remote, request);
        comparisons.push({ request, server, policy: await dialect.decide(local, request) });
      }
      return comparisons;
    } finally {
      await Promise.all([local.close(), sandbox.close()]);
    }
  }

  const isSame = ({ server, policy }: Comparison): boolean => server.outcome === policy.outcome;
  const cases: Case<RemotePdp>[] = [
    {
      id: 'verdict/drift',
      level: 'must',
      title: 'The server decides as the policy does.',
      control: dialect.control,
      async run(remote) {
        const all = await (comparing ??= compare(remote));
        const found = all.filter((each) => !isSame(each));
        if (found.length > 0) {
          throw differ(
            found,
            all.length,
            'their verdicts',
            'Bring the policy file or the server up to date.',
          );
        }
        if (!all.some(({ policy }) => policy.isAllowed)) {
          throw new Skip(
            'The policy allows none of the queries, so a server that always denies would agree.',
            'Give --policy a policy with a grant.',
          );
        }
        const cut = isWhole ? '' : ' The policy gives rise to more: raise --max-queries.';
        return `They agree on ${all.length} queries.${cut}`;
      },
    },
    {
      id: 'verdict/drift-reasons',
      level: 'should',
      title: 'Where they agree, the same role, permission or relation decides.',
      control: dialect.control,
      async run(remote) {
        const all = await (comparing ??= compare(remote));
        const found = all.filter(
          (each) => isSame(each) && each.server.reason !== each.policy.reason,
        );
        if (found.length === 0) return undefined;
        throw differ(
          found,
          all.length,
          'what matched',
          'Look for a grant that only one side has, or for grants in another order.',
        );
      },
    },
  ];
  return cases.filter(({ id }) => dialect.hasReasons || id !== 'verdict/drift-reasons');
}
