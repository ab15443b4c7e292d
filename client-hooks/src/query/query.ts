/** An id as an app may give it. A safe integer is sent, and handed back, as its decimal string. */
export type Id = string | number;

/** Who asks. `type` defaults to `user`. */
export interface Subject<I extends Id = string> {
  type?: string | undefined;
  id: I;
}

/** What is asked about. */
export interface Resource<I extends Id = string> {
  type: string;
  id: I;
}

/** A resource in a query: an object, or a reference such as `item:7`. */
export type ResourceInput<I extends Id = Id> =
  Resource<I> | DescribedResource<I> | string | null | undefined;

/** A resource with facts about it, which an AuthZEN PDP reads and Laravel IAM ignores. */
interface DescribedResource<I extends Id> extends Resource<I> {
  properties?: object | undefined;
}

/** Facts for the policy's conditions, such as `{ amount: 120 }`. */
export type DecisionContext = Record<string, unknown>;

export interface DecisionQuery<I extends Id = string> {
  subject: Subject<I>;
  permission: string;
  organization?: string | null | undefined;
  application?: string | null | undefined;
  resource?: ResourceInput<I>;
  context?: DecisionContext | undefined;
  /** The subject's assurance level. Default `aal1`. */
  currentAal?: string | undefined;
  /** Asks for the PDP's reasoning, and bypasses the cache. */
  explain?: boolean | undefined;
  /** While false, nothing is sent: a hook is Loading, and a direct check is denied. Default true. */
  enabled?: boolean | undefined;
}

/** Where a query applies. */
export type Scope = Pick<DecisionQuery, 'organization' | 'application'>;

/** The `extra` of a hook: all that is left of a query once it is known who asks for what. */
export type QueryOptions = Omit<DecisionQuery, 'subject' | 'permission' | 'resource'>;

export interface DelegationOptions<I extends Id = string> extends Omit<
  DecisionQuery<I>,
  'subject' | 'permission'
> {
  delegationGrantId?: string | null | undefined;
}

/** A plain query, or with `actors` a delegated one. */
export interface AnyQuery<I extends Id = string> extends DecisionQuery<I>, DelegationOptions<I> {
  actors?: readonly string[] | undefined;
}

/** A query as a caller gave it, before anything about it is known to hold. */
export type QueryInput = Partial<Omit<AnyQuery<Id>, 'subject'>> & { subject?: Subject<Id> | null };
