// Adds what OpenFGA has to the engine's relations: usersets, wildcards and contextual tuples.
import { InputError } from '#contracts/errors/input-error.js';
import { unmetCondition } from '../../engine/conditions.js';
import {
  findRelation,
  type FoundRelation,
  type Graph,
  usersetsOn,
} from '../../engine/relations.js';
import type { Query, Rules } from '../../engine/types.js';
import { LIMITS } from '../../limits/limits.js';
import { formatReference } from '#contracts/notation/reference.js';
import { type Tuple, TupleIndex } from '../../policy/tuple-index.js';
import type { StatedVerdict } from '../../wire/answer.js';
import { type DecisionPoint, statedOf } from '../decision-point.js';

/** Those who have a relation on an object, and the tuple that made them matter. */
interface Userset {
  relation: string;
  object: string;
  via?: Tuple;
}

/** The names under which a tuple may give something to the query's user. */
function namesOf({ subject }: Query): string[] {
  const user = formatReference(subject);
  if (!user.includes('#')) return [user, `${subject.type}:*`];
  // In a policy's relations, a group stands for its members.
  return user.endsWith('#member') ? [user, user.slice(0, -'#member'.length)] : [user];
}

/** Goes from the object through its usersets, nearest first, until one holds the user. */
function findThroughUsersets(
  graph: Graph,
  query: Query,
  start: Userset,
): FoundRelation | undefined {
  const { context } = query;
  const names = namesOf(query);
  const queue = [start];
  const seen = new Set<string>();
  let nearest: FoundRelation | undefined;

  for (const { relation, object, via } of queue) {
    for (const name of names) {
      const found = findRelation(graph, name, relation, object, context);
      if (found && !found.unmet) return { tuple: via ?? found.tuple, unmet: undefined };
      nearest ??= found;
    }
    for (const tuple of usersetsOn(graph, relation, object)) {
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

/** Decides the checks of one request, and bounds the work that their tuples cause. */
export class TupleSearch {
  #lookUpsLeft: number = LIMITS.openFgaLookUps;

  constructor(private readonly point: DecisionPoint) {}

  /** Gives a function that decides a query with these tuples laid over the stored ones. */
  withTuples(contextual: Tuple[]): (query: Query) => StatedVerdict {
    const rules = this.rulesWith(contextual);
    return (query) => statedOf(this.point.decide(query, rules));
  }

  rulesWith(contextual: Tuple[]): Rules {
    const { policy, tuples, forcedStepUp } = this.point.rules;
    const graph = { tuples: this.#layOver(contextual), organization: undefined };
    return {
      policy,
      tuples,
      forcedStepUp,
      hasOwnTuples: contextual.length > 0,
      findRelation(relation, object, query) {
        const found = findThroughUsersets(graph, query, { relation, object });
        // A permission such as can_edit may be declared to follow from a relation such as editor.
        const declared = policy.permissions.get(query.permission)?.relation ?? relation;
        if (declared === relation || (found && !found.unmet)) return found;
        return findThroughUsersets(graph, query, { relation: declared, object }) ?? found;
      },
    };
  }

  #layOver(contextual: Tuple[]): Graph['tuples'] {
    const stored = this.point.rules.tuples;
    const extra = contextual.length > 0 ? new TupleIndex() : undefined;
    for (const tuple of contextual) extra?.add(tuple);
    const lookUp = (find: (among: Graph['tuples']) => Iterable<Tuple>): Tuple[] => {
      const found = extra ? [...find(stored), ...find(extra)] : [...find(stored)];
      this.#count(1 + found.length);
      return found;
    };
    return {
      at: (end, relation, key) => lookUp((among) => among.at(end, relation, key)),
      between: (relation, from, to) => lookUp((among) => among.between(relation, from, to)),
      usersetsOn: (relation, object) => lookUp((among) => among.usersetsOn(relation, object)),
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
