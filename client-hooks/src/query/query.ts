/** Who asks. `type` defaults to `user`. */
export interface Subject {
  type?: string | undefined;
  id: string;
}

/** What is asked about. */
export interface Resource {
  type: string;
  id: string;
}

/** A resource in a query: an object, or a reference such as `item:7`. */
export type ResourceInput = Resource | DescribedResource | string | null | undefined;

/** A resource with facts about it, which an AuthZEN PDP reads and Laravel IAM ignores. */
interface DescribedResource extends Resource {
  properties?: object | undefined;
}

/** Facts for the policy's conditions, such as `{ amount: 120 }`. */
export type DecisionContext = Record<string, unknown>;

export interface DecisionQuery {
  subject: Subject;
  permission: string;
  organization?: string | null | undefined;
  application?: string | null | undefined;
  resource?: ResourceInput;
  context?: DecisionContext | undefined;
  /** The subject's assurance level. Default `aal1`. */
  currentAal?: string | undefined;
  /** Asks for the PDP's reasoning, and bypasses the cache. */
  explain?: boolean | undefined;
}

/** The `extra` of a hook: all that is left of a query once it is known who asks for what. */
export type QueryOptions = Omit<DecisionQuery, 'subject' | 'permission' | 'resource'>;

export interface DelegationOptions extends Omit<DecisionQuery, 'subject' | 'permission'> {
  delegationGrantId?: string | null | undefined;
}

/** A plain query, or with `actors` a delegated one. */
export interface AnyQuery extends DecisionQuery, DelegationOptions {
  actors?: readonly string[] | undefined;
}

/** A query as a caller gave it, before anything about it is known to hold. */
export type QueryInput = Partial<Omit<AnyQuery, 'subject'>> & { subject?: Subject | null };
