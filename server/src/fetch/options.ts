import { type Static, Type } from '@sinclair/typebox';
import { InputError } from '#contracts/errors/input-error.js';
import { Closed, Dictionary } from '#contracts/schemas/building-blocks.js';
import type { ActiveFaults } from '#contracts/schemas/control.js';
import { type FaultRule, FaultRules, Seed } from '#contracts/schemas/faults.js';
import type { Policy } from '#contracts/schemas/policy.js';
import { quote } from '#contracts/text/printable.js';
import { findMistakes, isRecord } from '#contracts/validation/mistakes.js';
import { ALL_DIALECTS } from '../dialects/index.js';
import { copiedDocument, refuseIfMistaken } from '#contracts/documents/document.js';
import { MistakeList } from '#contracts/documents/mistake-list.js';
import { parseYaml } from '#contracts/documents/parse-yaml.js';
import { checkRules } from '../faults/check-rules.js';
import type { IndexedPolicy } from '../policy/index-policy.js';
import { loadPolicy, loadWrittenPolicy } from '../policy/load-policy.js';

export interface PdpFetchOptions {
  /** A policy, as an object or as YAML text. */
  policy: Policy | string;
  /** Fault rules. They come before any in the policy. */
  faults?: FaultRule[];
  /** Repeats the random choices of a run. */
  seed?: number;
}

const Options = Closed({
  policy: Type.Union([Type.String(), Dictionary(Type.Unknown())], {
    expected: 'a policy object, or YAML text',
  }),
  faults: Type.Optional(FaultRules),
  seed: Type.Optional(Seed),
});

const LARGEST_RANDOM_SEED = 1_000_000_000;

/** Of all faults, only `hold` needs more than a fetch can do. */
export function demandImitable(fault: string | undefined): void {
  if (fault !== 'hold') return;
  throw new InputError(
    'pdpkit/fetch cannot imitate the fault "hold", which only the control API releases. Use "hang" or a latency, or start an emulator.',
  );
}

/** A rule for a route that is not served would never fire, and a test of it would pass in vain. */
function demandServed(kind: string | undefined): void {
  const routes = ALL_DIALECTS.flatMap((dialect) => dialect.routes);
  if (kind === undefined || routes.some((route) => route.kind === kind)) return;
  throw new InputError(
    `pdpkit/fetch has no ${quote(kind)} route for a fault rule to match. Start an emulator for that.`,
  );
}

function readPolicy(policy: Static<typeof Options>['policy']): IndexedPolicy {
  if (typeof policy !== 'string') return loadPolicy(copiedDocument(policy));
  if (/^\S+\.(ya?ml|json)$/.test(policy)) {
    throw new InputError(`policy: pdpkit/fetch reads no files. Give the text of ${quote(policy)}.`);
  }
  return loadWrittenPolicy(parseYaml(policy, 'policy'));
}

export function readOptions(given: unknown): { policy: IndexedPolicy; faults: ActiveFaults } {
  const document = copiedDocument(given ?? {});
  const mistakes = new MistakeList(findMistakes(Options, document.value));
  if (isRecord(document.value)) checkRules(document.value.faults, ['faults'], mistakes);
  refuseIfMistaken(document, mistakes.items);
  const options = document.value as Static<typeof Options>;

  const policy = readPolicy(options.policy);
  const faults = [...(options.faults ?? []), ...(policy.written.faults ?? [])];
  for (const { fault, match } of faults) {
    demandImitable(fault);
    demandServed(match?.route);
  }
  const seed =
    options.seed ?? policy.written.seed ?? Math.ceil(Math.random() * LARGEST_RANDOM_SEED);
  return { policy, faults: { seed, faults } };
}
