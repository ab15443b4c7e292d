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

/** Facts for the policy's conditions, such as `{ amount: 120 }`. */
export type DecisionContext = Record<string, unknown>;

export interface DecisionQuery {
  subject: Subject;
  permission: string;
  organization?: string | null | undefined;
  application?: string | null | undefined;
  /** An object, or a reference such as `item:7`. */
  resource?: Resource | string | null | undefined;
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
