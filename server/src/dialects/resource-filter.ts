// Which resources a query is granted on, for a plan or a compile. It may leave out one that a check
// would grant, and never has one that a check would deny.
import { keyOf } from '#contracts/notation/reference.js';
import { outcomeOf } from '../engine/decide.js';
import type { Query, Verdict } from '../engine/types.js';
import type { IndexedPolicy } from '../policy/index-policy.js';
import { entityIds } from '../policy/named-entities.js';
import { queryFrom } from '../policy/query.js';
import { type IndexedRule, isLiteral } from '../policy/rule-index.js';
import type { StatedVerdict } from '../wire/answer.js';
import { type DecisionPoint, statedOf } from './decision-point.js';
import type { Values } from './malformed.js';
import type { PdpRequest } from './request.js';

/** Only these ids, or all except them. With no ids, that is "none" or "all". */
export interface ResourceFilter {
  isExcept: boolean;
  ids: string[];
}

const NO_RESOURCES: ResourceFilter = { isExcept: false, ids: [] };

/** A query that leaves its resource open, and what else it leaves open. */
export interface OpenQuery {
  query: Query;
  /** The type of the resources. Without one, the filter is all or none. */
  type: string | undefined;
  /** The keys of the context whose values are final. By default, it has no others. */
  knownContext?: string[];
  isSubjectOpen?: boolean;
}

export interface Filtering extends StatedVerdict {
  filter: ResourceFilter;
  /** What a real PDP answered, if that was recorded. It stands in place of the filter. */
  whole?: Values;
}

/** Whether a query's `asked` is that of a plan or a compile, whose verdict is a filter. */
export function asksForFilter(asked: Query['asked']): boolean {
  return Boolean(asked?.plan || asked?.compile);
}

/** What an `if` may read: `resource.id`, `resource.properties.owner`, `context`, `subject.id`... */
const READS =
  /(?<![\w.])(?:resource(?:\.properties(?:\.\w+)?|\.\w+)?|context(?:\.\w+)?|subject)\b/g;

/** Whether the rule's `if` may read something that is open. `id` is that of one named resource. */
function readsOpen(
  rule: IndexedRule,
  open: OpenQuery,
  policy: IndexedPolicy,
  id?: string,
): boolean {
  const { query, type, knownContext, isSubjectOpen = false } = open;
  const isDescribed = id !== undefined && policy.entities.has(`${type}:${id}`);
  return (rule.written.if?.match(READS) ?? []).some((read) => {
    const [root, field = '', key = ''] = read.split('.');
    if (root === 'subject') return isSubjectOpen;
    if (root === 'context') return knownContext !== undefined && !knownContext.includes(field);
    if (field === 'type') return type === undefined;
    if (field === 'id') return id === undefined;
    return !isDescribed && !Object.hasOwn(query.properties?.resource ?? {}, key);
  });
}

/** Whether the glob may match a resource of the type that the policy does not name. */
function mayMatchUnnamed(glob: string | undefined, type: string | undefined): boolean {
  if (glob === undefined) return false;
  if (type === undefined) return true;
  const [start = ''] = glob.split(/[*?]/, 1);
  return !isLiteral(glob) && (start.startsWith(`${type}:`) || `${type}:`.startsWith(start));
}

/** The resources on which a recorded check of this subject and permission got no grant. */
function refusedInRecording(
  { written }: IndexedPolicy,
  { query, isSubjectOpen }: OpenQuery,
): Set<string | undefined> {
  const refused = (written.recorded ?? [])
    .filter(({ permission, expect }) => permission === query.permission && expect !== 'granted')
    .map(queryFrom)
    .filter(({ asked }) => !asksForFilter(asked))
    .filter(({ subject }) => isSubjectOpen || keyOf(subject) === keyOf(query.subject));
  return new Set(refused.map(({ resource }) => resource));
}

class FilterSearch {
  readonly #policy: IndexedPolicy;
  readonly #rules: readonly IndexedRule[];
  readonly #denyRules: IndexedRule[];
  readonly #refusedInRecording: Set<string | undefined>;

  constructor(
    private readonly point: DecisionPoint,
    private readonly open: OpenQuery,
  ) {
    const { query, isSubjectOpen } = open;
    this.#policy = point.rules.policy;
    this.#rules = this.#policy.rules.lookUp(query.permission);
    this.#denyRules = this.#rules.filter(
      ({ written, subject }) =>
        written.effect === 'deny' && (isSubjectOpen || (subject?.(keyOf(query.subject)) ?? true)),
    );
    this.#refusedInRecording = refusedInRecording(this.#policy, open);
  }

  /** Whether the verdict on the open query holds for every resource that the policy does not name. */
  grantsUnnamed(verdict: Verdict): boolean {
    const { type } = this.open;
    const { decidedBy } = verdict;
    if (!decidedBy || !this.#isSureGrant(verdict)) return false;
    const scope = this.#policy.written[decidedBy.key]?.[decidedBy.position]?.resource;
    const isForAll = decidedBy.key === 'rules' && (scope === '*' || scope === `${type}:*`);
    if (scope !== undefined && !isForAll) return false;
    // Without a type, the resources that a recording denies cannot be listed as exceptions.
    if (type === undefined && this.#policy.recorded) return false;
    return !this.#denyRules.some(({ written }) => mayMatchUnnamed(written.resource, type));
  }

  grantsNamed(id: string): boolean {
    const { query, type } = this.open;
    const resource = `${type}:${id}`;
    if (this.#refusedInRecording.has(resource)) return false;
    return this.#isSureGrant(this.point.decide({ ...query, resource }), id);
  }

  /** Whether a deny that misses this query could apply once the subject, type or context is known. */
  hasOpenDeny(): boolean {
    const { query, type, knownContext, isSubjectOpen } = this.open;
    if (isSubjectOpen && this.#denyRules.length > 0) return true;
    if (!isSubjectOpen && !knownContext && type !== undefined) return false;
    const subject = keyOf(query.subject);
    return (this.#policy.written.grants ?? []).some((grant) => {
      const { effect, permission = query.permission, resource, when = {} } = grant;
      if (effect !== 'deny' || permission !== query.permission) return false;
      if (isSubjectOpen) return true;
      const readsOpenKey = Object.keys(when).some((key) => knownContext?.includes(key) === false);
      return grant.subject === subject && (readsOpenKey || (type === undefined && !!resource));
    });
  }

  /** Whether some rule may grant resources that cannot be listed. */
  mayGrantMore(): boolean {
    const { type, query } = this.open;
    return this.#rules.some(
      (rule) =>
        rule.written.effect !== 'deny' &&
        (rule.subject?.(keyOf(query.subject)) ?? true) &&
        (mayMatchUnnamed(rule.written.resource, type) || readsOpen(rule, this.open, this.#policy)),
    );
  }

  /** A grant that no value of what is left open could take away. */
  #isSureGrant(verdict: Verdict, id?: string): boolean {
    if (outcomeOf(verdict) !== 'granted') return false;
    const { decidedBy } = verdict;
    const permit = this.#rules.filter(
      ({ position }) => decidedBy?.key === 'rules' && position === decidedBy.position,
    );
    const resource = `${this.open.type}:${id}`;
    const denies = this.#denyRules.filter(({ written, resource: matches }) =>
      id === undefined
        ? !matches || mayMatchUnnamed(written.resource, this.open.type)
        : (matches?.(resource) ?? true),
    );
    return ![...permit, ...denies].some((rule) => readsOpen(rule, this.open, this.#policy, id));
  }
}

/** A type may have a colon of its own, as a Cerbos kind does. */
function namedIds(point: DecisionPoint, type: string | undefined): string[] {
  if (type === undefined) return [];
  const [head = ''] = type.split(':', 1);
  return entityIds(point.rules, head).flatMap((rest) => {
    const resource = `${head}:${rest}`;
    return resource.startsWith(`${type}:`) ? resource.slice(type.length + 1) : [];
  });
}

export function filterResources(
  point: DecisionPoint,
  open: OpenQuery,
  request?: PdpRequest,
): Filtering {
  const { query, type } = open;
  const asAsked = point.decide(query);
  const { whole } = asAsked;
  if (whole) return { ...statedOf(asAsked), filter: NO_RESOURCES, whole };

  const verdict = type === undefined ? asAsked : point.decide({ ...query, resource: `${type}:*` });
  const { explanation } = verdict;
  const search = new FilterSearch(point, open);
  const isBlocked = search.hasOpenDeny();
  const isExcept = !isBlocked && search.grantsUnnamed(verdict);
  const candidates = isBlocked ? [] : namedIds(point, type);
  const ids = candidates.filter((id) => search.grantsNamed(id) !== isExcept);
  if (!isExcept && (verdict.allowed || type === undefined || search.mayGrantMore())) {
    const message =
      'The filter lists only resources that the policy names and is sure to grant. A check may grant more.';
    request?.warnOnce('narrowed-filter', message);
  }
  const isGranted = isExcept || ids.length > 0;
  const listing = `Granted on ${ids.length} of the resources that the policy names.`;
  return {
    outcome: isGranted ? 'granted' : 'denied',
    explanation: isExcept || (!isGranted && !verdict.allowed) ? explanation : [listing],
    filter: { isExcept, ids },
  };
}

/** The resources that pass both. */
export function intersect(a: ResourceFilter, b: ResourceFilter): ResourceFilter {
  if (a.isExcept && b.isExcept) return { isExcept: true, ids: [...new Set([...a.ids, ...b.ids])] };
  const [listing, other] = a.isExcept ? [b, a] : [a, b];
  const inOther = new Set(other.ids);
  return { isExcept: false, ids: listing.ids.filter((id) => inOther.has(id) !== other.isExcept) };
}
