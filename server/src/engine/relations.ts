import { LIMITS } from '../limits/limits.js';
import type { Tuple } from '../policy/tuple-index.js';
import type { TupleStore } from '../policy/tuple-store.js';
import { unmetCondition } from './conditions.js';
import type { Reason } from './reasons.js';

/** The tuples that one organization sees. Subjects and objects are reference keys. */
export interface Graph {
  tuples: Pick<TupleStore, 'at' | 'between'>;
  organization: string | undefined;
}

/** A tuple that gives a relation, or with `unmet`, one that would but for its condition. */
export interface FoundRelation {
  tuple: Tuple;
  unmet: Reason | undefined;
}

type End = 'subject' | 'object';

const SATISFIED_BY = new Map([
  ['viewer', ['viewer', 'editor', 'owner']],
  ['editor', ['editor', 'owner']],
]);

function satisfying(relation: string): string[] {
  return SATISFIED_BY.get(relation) ?? [relation];
}

export function isSeen(tuple: Tuple, { organization }: Pick<Graph, 'organization'>): boolean {
  // An OpenFGA condition is defined in a model, so nothing here can tell whether it holds.
  if (tuple.openfga?.condition) return false;
  return tuple.organization === undefined || tuple.organization === organization;
}

/** Adds to `found` what one step along `relation` reaches, and gives those that were new. */
function step(
  graph: Graph,
  relation: string,
  from: End,
  nodes: Iterable<string>,
  found: Set<string>,
  most: number,
): string[] {
  const added: string[] = [];
  for (const node of nodes) {
    for (const tuple of graph.tuples.at(from, relation, node)) {
      if (found.size >= most) return added;
      const next = from === 'subject' ? tuple.object : tuple.subject;
      if (!isSeen(tuple, graph) || found.has(next)) continue;
      // OpenFGA names the parent first, so following its tuple would pass a child's rights upward.
      if (tuple.openfga && relation === 'parent') continue;
      found.add(next);
      added.push(next);
    }
  }
  return added;
}

/** Grows `found` by following `relation` from the given end. Production ignores `when` here. */
function follow(
  graph: Graph,
  relation: 'member' | 'parent',
  from: End,
  found: Set<string>,
  most = Infinity,
): Set<string> {
  let frontier = [...found];
  for (let steps = 0; steps < LIMITS.relationSteps && frontier.length > 0; steps += 1) {
    frontier = step(graph, relation, from, frontier, found, most);
  }
  return found;
}

/** The tuple that gives the subject the relation on the object, or else one that nearly does. */
export function findRelation(
  graph: Graph,
  subject: string,
  relation: string,
  object: string,
  context: Record<string, unknown>,
): FoundRelation | undefined {
  const groups = follow(graph, 'member', 'subject', new Set<string>().add(subject));
  const ancestors = follow(graph, 'parent', 'subject', new Set<string>().add(object));
  let nearest;
  for (const name of satisfying(relation)) {
    for (const group of groups) {
      for (const tuple of graph.tuples.between(name, group, ancestors)) {
        // In OpenFGA, a group's members get only what is given to `group:ID#member`.
        if (!isSeen(tuple, graph) || (tuple.openfga && group !== subject)) continue;
        nearest = { tuple, unmet: unmetCondition(tuple.when, context) };
        if (nearest.unmet === undefined) return nearest;
      }
    }
  }
  return nearest;
}

function list(
  graph: Graph,
  relation: string,
  from: End,
  start: string,
  [upward, downward]: ['member', 'parent'] | ['parent', 'member'],
): string[] {
  const holders = follow(graph, upward, 'subject', new Set([start]));
  const found = new Set<string>();
  for (const name of satisfying(relation))
    step(graph, name, from, holders, found, LIMITS.listItems);
  return [...follow(graph, downward, 'object', found, LIMITS.listItems)];
}

export function listSubjects(graph: Graph, relation: string, object: string): string[] {
  return list(graph, relation, 'object', object, ['parent', 'member']);
}

export function listResources(graph: Graph, relation: string, subject: string): string[] {
  return list(graph, relation, 'subject', subject, ['member', 'parent']);
}
