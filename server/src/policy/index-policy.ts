import type { RaisedAal } from '#contracts/schemas/building-blocks.js';
import type { OAuthClient, Policy } from '#contracts/schemas/policy.js';
import { parseDuration } from '../notation/duration.js';
import { parseInstant } from '../notation/instant.js';
import { GrantIndex } from './grant-index.js';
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

export function indexPolicy(written: Policy, warnings: string[]): IndexedPolicy {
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

/** The policy with each known organization's version raised, so that client caches notice. */
export function succeeding(previous: IndexedPolicy, next: IndexedPolicy): IndexedPolicy {
  const versions = new Map<string, number>();
  for (const [key, version] of next.versions) {
    versions.set(key, Math.max(version, (previous.versions.get(key) ?? -1) + 1));
  }
  return { ...next, versions };
}
