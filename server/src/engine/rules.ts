import { clip } from '#contracts/text/printable.js';
import { keyOf, readResource } from '#contracts/notation/reference.js';
import type { Meter } from '../policy/expressions/cost.js';
import type { Variables } from '../policy/expressions/expression.js';
import type { IndexedPolicy } from '../policy/index-policy.js';
import type { IndexedRule } from '../policy/rule-index.js';
import { MOST_MISSES, type Reason, wrongScope } from './reasons.js';
import type { Query } from './types.js';

const NO_PROPERTIES = {};

type Properties = Record<string, unknown>;

export interface RuleMatch {
  rule: IndexedRule;
  /** Why its `if` could not be evaluated. Only a deny applies in spite of that. */
  failure?: string;
}

export function describeRule({ position, written: { name } }: IndexedRule): string {
  return `rules[${position}]${name === undefined ? '' : ` (${clip(name)})`}`;
}

/** Tries the rules for one query's permission. */
export class RuleSearch {
  /** Why permits that cover the permission do not apply. */
  readonly misses: string[] = [];
  #variables: Variables | undefined;

  constructor(
    private readonly rules: readonly IndexedRule[],
    private readonly policy: IndexedPolicy,
    private readonly query: Query,
    private readonly meter: Meter,
  ) {}

  /** The first deny that applies. One whose `if` fails does, since it might have been true. */
  findDeny(): RuleMatch | undefined {
    for (const rule of this.rules) {
      if (rule.written.effect !== 'deny' || this.#outOfScope(rule)) continue;
      const result = this.#evaluate(rule);
      if (result === true) return { rule };
      if (result !== false) return { rule, failure: result.reason };
    }
    return undefined;
  }

  findPermit(): RuleMatch | undefined {
    for (const rule of this.rules) {
      if (rule.written.effect === 'deny') continue;
      const outOfScope = this.#outOfScope(rule);
      const result = outOfScope ? false : this.#evaluate(rule);
      if (result === true) return { rule };
      if (this.misses.length >= MOST_MISSES) continue;
      const reason = result
        ? `its "if" failed, as ${result.reason}`
        : (outOfScope?.() ?? `${clip(rule.written.if?.trim() ?? '')} is false`);
      this.misses.push(`${describeRule(rule)} does not apply: ${reason}.`);
    }
    return undefined;
  }

  #outOfScope({ written, subject, resource }: IndexedRule): Reason | undefined {
    const asked = this.query;
    if (subject) this.meter.countText(asked.subject.id);
    if (resource) this.meter.countText(asked.resource ?? '');
    if (subject && !subject(keyOf(asked.subject))) {
      return wrongScope('subject', written.subject, keyOf(asked.subject));
    }
    if (resource && (asked.resource === undefined || !resource(asked.resource))) {
      return wrongScope('resource', written.resource, asked.resource);
    }
    return undefined;
  }

  #evaluate({ condition }: IndexedRule): boolean | { reason: string } {
    if (!condition) return true;
    this.#variables ??= variablesOf(this.policy, this.query, this.meter);
    return condition.evaluate(this.#variables, this.meter);
  }
}

/** With no resource in the query, `resource` has no `type` or `id`, and a test of either fails. */
function variablesOf({ entities }: IndexedPolicy, query: Query, meter: Meter): Variables {
  const { subject, resource, permission, context, properties: given } = query;
  const stored = resource === undefined ? undefined : entities.get(resource);
  return {
    subject: {
      type: subject.type,
      id: subject.id,
      properties: layOver(entities.get(keyOf(subject)), given?.subject, meter),
    },
    resource: {
      ...namesOfResource(query),
      properties: layOver(stored, given?.resource, meter),
    },
    action: { name: permission, properties: given?.action ?? NO_PROPERTIES },
    context,
  };
}

function namesOfResource({ resource, resourceType: type }: Query): object | undefined {
  if (resource === undefined) return undefined;
  return type === undefined
    ? readResource(resource)
    : { type, id: resource.slice(type.length + 1) };
}

function layOver(
  stored: Properties | null | undefined,
  given: Properties | undefined,
  meter: Meter,
): Properties {
  if (!stored || !given) return given ?? stored ?? NO_PROPERTIES;
  const merged = { ...stored, ...given };
  meter.countCopyOf(merged);
  return merged;
}
