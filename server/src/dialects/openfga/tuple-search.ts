// Finds relations as OpenFGA does where its model computes nothing: by a tuple for the user, for its
// type's wildcard or for a userset that holds it. No relation implies another.
import { InputError } from '#contracts/errors/input-error.js';
import { formatReference } from '#contracts/notation/reference.js';
import type { Policy } from '#contracts/schemas/policy.js';
import { unmetCondition } from '../../engine/conditions.js';
import { type FoundRelation, isSeen } from '../../engine/relations.js';
import type { Query, Rules } from '../../engine/types.js';
import { LIMITS } from '../../limits/limits.js';
import { type Tuple, TupleIndex } from '../../policy/tuple-index.js';
import type { TupleStore } from '../../policy/tuple-store.js';
import type { StatedVerdict } from '../../wire/answer.js';
import { type DecisionPoint, statedOf } from '../decision-point.js';

/** Those who have a relation on an object, and the tuple that made them matter. */
interface Userset {
  relation: string;
  object: string;
  via?: Tuple;
}

type LookUp = (find: (among: TupleStore | TupleIndex) => Iterable<Tuple>) => Tuple[];

/** An OpenFGA request names no organization. */
const UNSCOPED = { organization: undefined };

/** Goes from the object through its usersets, nearest first, until one holds any of the names. */
function findThroughUsersets(
  lookUp: LookUp,
  names: string[],
  context: Query['context'],
  start: Userset,
): FoundRelation | undefined {
  const queue = [start];
  const seen = new Set<string>();
  let nearest: FoundRelation | undefined;

  for (const { relation, object, via } of queue) {
    const objects = new Set<string>().add(object);
    for (const name of names) {
      for (const tuple of lookUp((among) => among.between(relation, name, objects))) {
        const unmet = unmetCondition(tuple.when, context);
        if (!unmet) return { tuple: via ?? tuple, unmet };
        nearest ??= { tuple, unmet };
      }
    }
    for (const tuple of lookUp((among) => among.usersetsOn(relation, object))) {
      if (seen.has(tuple.subject) || unmetCondition(tuple.when, context)) continue;
      seen.add(tuple.subject);
      const hash = tuple.subject.lastIndexOf('#');
      queue.push({
        relation: tuple.subject.slice(hash + 1),
        object: tuple.subject.slice(0, hash),
        via: via ?? tuple,
      });
    }
  }
  return nearest;
}

/**
 * A check with contextual tuples is never recorded, so in a replay they could grant what the real model
 * denied. Recordings of the first release, whose entries have no `asked`, replay as they did.
 */
function heedsContextualTuples({ recorded }: Policy): boolean {
  if (recorded === undefined) return true;
  return !!recorded?.length && recorded.every(({ asked }) => !asked);
}

/** Decides the checks of one request, and bounds the work that their tuples cause. */
export class TupleSearch {
  /** The policy and the tuples of the request's store. */
  readonly stored: Pick<Rules, 'policy' | 'tuples'>;
  #lookUpsLeft: number = LIMITS.openFgaLookUps;

  constructor(
    private readonly point: DecisionPoint,
    store?: string,
  ) {
    const { policy, tuples } = point.rules;
    this.stored = { policy, tuples: store === undefined ? tuples : tuples.inStore(store) };
  }

  /** Gives a function that decides a query with these tuples laid over the stored ones. */
  withTuples(contextual: Tuple[], heedsWildcards = true): (query: Query) => StatedVerdict {
    const rules = this.rulesWith(contextual, heedsWildcards);
    return (query) => statedOf(this.point.decide(query, rules));
  }

  /** Whether a tuple grants the query of a wildcard, and no rule could deny it to some user. */
  isPublic(query: Query, contextual: Tuple[]): boolean {
    const rules = this.rulesWith(contextual);
    const covering = rules.policy.rules.lookUp(query.permission);
    if (covering.some(({ written }) => written.effect === 'deny')) return false;
    const found = rules.findRelation?.(query.permission, query.resource ?? '', query);
    return (
      !!found && !found.unmet && statedOf(this.point.decide(query, rules)).outcome === 'granted'
    );
  }

  rulesWith(contextual: Tuple[], heedsWildcards = true): Rules {
    const { policy, tuples } = this.stored;
    const hasOwnTuples = contextual.length > 0;
    const isHeeded = hasOwnTuples && heedsContextualTuples(policy.written);
    const lookUp = this.#layOver(isHeeded ? contextual : []);
    return {
      policy,
      tuples,
      forcedStepUp: this.point.rules.forcedStepUp,
      hasOwnTuples,
      findRelation(relation, object, { subject, permission, context }) {
        const user = formatReference(subject);
        const names = heedsWildcards && !user.includes('#') ? [user, `${subject.type}:*`] : [user];
        const found = findThroughUsersets(lookUp, names, context, { relation, object });
        // A permission such as can_edit may be declared to follow from a relation such as editor.
        const declared = policy.permissions.get(permission)?.relation ?? relation;
        if (declared === relation || (found && !found.unmet)) return found;
        return findThroughUsersets(lookUp, names, context, { relation: declared, object }) ?? found;
      },
    };
  }

  #layOver(contextual: Tuple[]): LookUp {
    const stored = this.stored.tuples;
    const extra = contextual.length > 0 ? new TupleIndex() : undefined;
    for (const tuple of contextual) extra?.add(tuple);
    return (find) => {
      const found = extra ? [...find(stored), ...find(extra)] : [...find(stored)];
      this.#count(1 + found.length);
      return found.filter((tuple) => isSeen(tuple, UNSCOPED));
    };
  }

  #count(lookUps: number): void {
    this.#lookUpsLeft -= lookUps;
    if (this.#lookUpsLeft >= 0) return;
    const limit = LIMITS.openFgaLookUps.toLocaleString('en');
    throw new InputError(
      `This request takes more than ${limit} look-ups of tuples, which is the limit.`,
    );
  }
}
