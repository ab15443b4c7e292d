import type { RaisedAal } from '#contracts/schemas/building-blocks.js';
import type { OAuthClient, Policy } from '#contracts/schemas/policy.js';
import { parseDuration } from '#contracts/notation/duration.js';
import { parseInstant } from '#contracts/notation/instant.js';
import type { Expression } from './expressions/expression.js';
import { GrantIndex } from './grant-index.js';
import { RecordedIndex } from './recorded-index.js';
import { RuleIndex } from './rule-index.js';
import { TupleIndex } from './tuple-index.js';

export interface IndexedPermission {
  requiredAal: RaisedAal | undefined;
  relation: string | undefined;
  deprecated: boolean;
}

interface Delegation {
  subject: string;
  /** As `agent:ID`. */
  agent: string;
  active: boolean;
  validUntil: number;
}

/** A valid policy, ready to answer from. It never changes, so sandboxes share it. */
export interface IndexedPolicy {
  /** The policy in the file's shape, with its manifests written in. */
  written: Policy;
  warnings: string[];
  versions: Map<string, number>;
  permissions: Map<string, IndexedPermission>;
  grants: GrantIndex;
  rules: RuleIndex;
  /** The properties of each entity, by its `type:id`. */
  entities: Map<string, Record<string, unknown> | null>;
  /** Undefined unless the policy is a recording. */
  recorded: RecordedIndex | undefined;
  tuples: TupleIndex;
  clients: Map<string, OAuthClient>;
  stepUp: { code: string; lastsMs: number };
  /** As `agent:ID`. */
  activeAgents: Set<string>;
  delegations: Map<string, Delegation>;
}

// Maps, because names such as `constructor` are ordinary data.
function toMap<T, U>(
  section: Record<string, T> | null | undefined,
  convert: (entry: T) => U,
): Map<string, U> {
  return new Map(Object.entries(section ?? {}).map(([key, entry]) => [key, convert(entry)]));
}

export function indexPolicy(
  written: Policy,
  warnings: string[],
  expressions: ReadonlyMap<string, Expression>,
): IndexedPolicy {
  const tuples = new TupleIndex();
  for (const tuple of written.relations ?? []) tuples.add(tuple);
  const agents = toMap(written.agents, (agent) => agent?.active ?? true);

  return {
    written,
    warnings,
    versions: toMap(written.organizations, (organization) => organization?.policyVersion ?? 1),
    permissions: toMap(written.permissions, (permission) => ({
      requiredAal: permission?.requiredAal ?? (permission?.requiresStepUp ? 'aal2' : undefined),
      relation: permission?.relation,
      deprecated: permission?.deprecated ?? false,
    })),
    grants: new GrantIndex(written.grants ?? [], written.roles ?? {}),
    rules: new RuleIndex(written.rules ?? [], expressions),
    entities: toMap(written.entities, (properties) => properties),
    recorded:
      written.recorded === undefined ? undefined : new RecordedIndex(written.recorded ?? []),
    tuples,
    clients: toMap(written.clients, (client) => client),
    stepUp: {
      code: written.stepUp?.code ?? '123456',
      lastsMs: parseDuration(written.stepUp?.lasts ?? '5m'),
    },
    activeAgents: new Set([...agents].filter(([, active]) => active).map(([id]) => `agent:${id}`)),
    delegations: toMap(written.delegations, ({ subject, agent, active = true, validUntil }) => ({
      subject,
      agent: agent.startsWith('agent:') && !agents.has(agent) ? agent : `agent:${agent}`,
      active,
      validUntil: validUntil === undefined ? Infinity : parseInstant(validUntil),
    })),
  };
}

/** Whether the permission is declared, recorded or covered by a rule. Any other may well be misspelt. */
export function knowsPermission(policy: IndexedPolicy, permission: string): boolean {
  if (policy.permissions.has(permission) || policy.recorded?.permissions.has(permission))
    return true;
  return policy.rules.lookUp(permission).length > 0;
}

/** The policy with each known organization's version raised, so that client caches notice. */
export function withRaisedVersions(previous: IndexedPolicy, next: IndexedPolicy): IndexedPolicy {
  const versions = new Map<string, number>();
  for (const [key, version] of next.versions) {
    versions.set(key, Math.max(version, (previous.versions.get(key) ?? -1) + 1));
  }
  return { ...next, versions };
}
