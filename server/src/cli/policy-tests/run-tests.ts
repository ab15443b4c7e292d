// Runs the `tests` and `recorded` entries of some files against one policy.
import type { DialectName } from '#contracts/schemas/dialects.js';
import type { Outcome } from '#contracts/schemas/faults.js';
import type { PolicyTest, RecordedCheck } from '#contracts/schemas/policy.js';
import { clip, printable, quote } from '#contracts/text/printable.js';
import type { CaseResult } from '#contracts/verify/reports/report.js';
import { DecisionPoint } from '../../dialects/decision-point.js';
import { TupleSearch } from '../../dialects/openfga/tuple-search.js';
import { asksForFilter, filterResources } from '../../dialects/resource-filter.js';
import type { Document } from '#contracts/documents/document.js';
import { decide, outcomeOf } from '../../engine/decide.js';
import type { Query, Rules, Verdict } from '../../engine/types.js';
import { formatReference } from '#contracts/notation/reference.js';
import { type IndexedPolicy, knowsPermission } from '../../policy/index-policy.js';
import { queryFrom } from '../../policy/query.js';
import { TupleStore } from '../../policy/tuple-store.js';

/** One list of tests in one file. */
export interface TestList {
  document: Document;
  key: 'tests' | 'recorded';
  tests: PolicyTest[];
}

export class TestRun {
  readonly results: CaseResult[] = [];
  readonly warnings: string[] = [];
  /** The positions of the grants and rules that decided a test. */
  readonly reached = { grants: new Set<number>(), rules: new Set<number>() };
  readonly #rules: Rules;
  readonly #now = Date.now();

  constructor(
    policy: IndexedPolicy,
    private readonly dialect?: DialectName,
  ) {
    this.#rules = { policy, tuples: new TupleStore(policy.tuples), forcedStepUp: [] };
  }

  run(list: TestList): void {
    list.tests.forEach((test, index) => this.results.push(this.#runOne(test, index, list)));
  }

  #runOne(test: PolicyTest, index: number, { document, key }: TestList): CaseResult {
    const locate = (message: string): string[] =>
      document.describe([{ path: [key, index], message }]);
    const verdict = this.#decide(queryFrom(test));
    const outcome = this.#filterOutcome(test) ?? outcomeOf(verdict);
    const { decidedBy } = verdict;
    if (decidedBy) this.reached[decidedBy.key].add(decidedBy.position);

    const title = titleOf(test);
    const result = {
      id: `${document.name} ${key}[${index}] ${title}`,
      level: 'must',
      title,
    } as const;
    if (outcome === test.expect) {
      // A misspelt permission is denied whatever the policy says, so such a test can never fail.
      const isIdle = key === 'tests' && outcome === 'denied' && !this.#names(test);
      if (isIdle)
        this.warnings.push(...locate(`nothing in the policy names ${quote(test.permission)}.`));
      return { ...result, status: 'pass', detail: '' };
    }
    const difference =
      key === 'tests'
        ? `expected ${test.expect}, got ${outcome}`
        : `recorded as ${test.expect}, but the policy says ${outcome}`;
    const lines = [...locate(`${title}: ${difference}.`), ...verdict.explanation.map(printable)];
    return { ...result, status: 'fail', detail: lines.join('\n') };
  }

  /** A recorded plan or compile is granted if it is granted on any resource. */
  #filterOutcome(test: RecordedCheck): Outcome | undefined {
    if (!asksForFilter(test.asked)) return undefined;
    const query = queryFrom(test);
    const type = query.resourceType ?? /^([^:]+):/.exec(query.resource ?? '')?.[1];
    const point = new DecisionPoint(this.#rules, this.#now);
    return filterResources(point, { query, type }).outcome;
  }

  /** OpenFGA alone decides otherwise: the permission is a relation, and tuples may name usersets. */
  #decide(query: Query): Verdict {
    if (this.dialect !== 'openfga') return decide(this.#rules, query, this.#now);
    const search = new TupleSearch(new DecisionPoint(this.#rules, this.#now));
    const relation = query.relation ?? query.permission;
    return decide(search.rulesWith([]), { ...query, relation }, this.#now);
  }

  #names({ permission, relation }: PolicyTest): boolean {
    const { policy } = this.#rules;
    const isGranted = policy.grants.confers(permission);
    return (
      isGranted || knowsPermission(policy, permission) || policy.tuples.has(relation ?? permission)
    );
  }
}

function titleOf({ name, subject, permission, resource }: PolicyTest): string {
  const parts = [subject, permission, resource ?? []].flat();
  const query = parts.map((part) => clip(typeof part === 'string' ? part : formatReference(part)));
  return printable(name === undefined ? query.join(' ') : clip(name));
}
