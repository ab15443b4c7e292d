import type { Pdp } from '../../control/client.js';
import { InputError } from '../../errors/input-error.js';
import type { CheckRequest, Verdict } from '../../schemas/laravel.js';
import { clip } from '../../text/printable.js';
import { type Case, Failure, Skip } from '../runner/case.js';
import { KIT_LIMITS } from '../runner/limits.js';
import { CHECK, verdictIn } from './answers.js';
import { ENVELOPE } from './contract-cases.js';
import { driftQueries } from './drift-queries.js';
import { RemotePdp } from './remote-pdp.js';

interface Comparison {
  query: CheckRequest;
  server: Verdict;
  policy: Verdict;
}

function outcomeOf({ allowed, requires_step_up, required_aal }: Verdict): string {
  if (!allowed) return 'denies';
  return requires_step_up ? `asks for step-up to ${required_aal}` : 'grants';
}

function reasonOf({ matched }: Verdict): string {
  return matched.map(({ type, key }) => `${type} ${key}`).join(', ') || 'default';
}

function differ(found: Comparison[], total: number, what: string, fix: string): Failure {
  const says = (verdict: Verdict): string => clip(`${outcomeOf(verdict)} (${reasonOf(verdict)})`);
  const hidden = found.length - KIT_LIMITS.differencesShown;
  const drift = found
    .slice(0, KIT_LIMITS.differencesShown)
    .flatMap(({ query, server, policy }) => [
      clip(JSON.stringify(query), 600),
      `  the server ${says(server)}; the policy ${says(policy)}`,
    ]);
  return new Failure(
    `The server and the policy differ in ${what} on ${found.length} of ${total} queries.`,
    {
      drift: hidden > 0 ? [...drift, `and ${hidden} more`] : drift,
      fix,
    },
  );
}

/** Cases that put the same queries to the server and to a sandbox with the policy of `pdp`. */
export async function driftCases(pdp: Pdp, most: number): Promise<Case<RemotePdp>[]> {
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
        const server = verdictIn(await remote.send(CHECK, query));
        comparisons.push({ query, server, policy: verdictIn(await local.send(CHECK, query)) });
      }
      return comparisons;
    } finally {
      await Promise.all([local.close(), sandbox.close()]);
    }
  }

  const isSame = ({ server, policy }: Comparison): boolean =>
    outcomeOf(server) === outcomeOf(policy);
  return [
    {
      id: 'verdict/drift',
      level: 'must',
      title: 'The server decides as the policy does.',
      control: ENVELOPE,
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
        if (!all.some(({ policy }) => policy.allowed)) {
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
      control: ENVELOPE,
      async run(remote) {
        const all = await (comparing ??= compare(remote));
        const found = all.filter(
          (each) => isSame(each) && reasonOf(each.server) !== reasonOf(each.policy),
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
}
