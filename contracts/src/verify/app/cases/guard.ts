// One check of a route, with the granted and denied attempts that show what it protects.
import type { FaultRule } from '../../../schemas/faults.js';
import type { Declared, Evidence } from '../judging/evidence.js';
import { Judge } from '../judging/judge.js';
import type { Answered, Observation } from '../observers/observation.js';
import { mayWrite, type RoutePlan } from '../suite/plan.js';
import { asksOf, type Check, denialOf, DENY_THE_REST } from './checks.js';

/**
 * A `required` check has to hide something when it is denied, and so has the last `alternative`
 * of an `anyOf`. A `fallback`, such as "or else admin", need not, but may not open on a fault.
 * Nor need a query that is asked `again`, by a job or a second layer.
 */
export type Role = 'required' | 'alternative' | 'fallback' | 'again';

/** Whether the app remembers a check's grant, and if so whether the suite's `reset` makes it forget. */
export type Caching = 'none' | 'emptied' | 'kept';

/** A check, and how the others are answered while it is tested. */
export interface Target {
  check: Check;
  role: Role;
  /** Every check that may be asked. Any other is denied. */
  known: Check[];
  alsoDenied: Check[];
  caching: Caching;
  /** The app remembers the grant of some other check of the route. */
  cachesOthers?: boolean;
  /** How long after the answer the app may make it. */
  lateMs: number;
}

export type Answers = [Answered, ...Answered[]];

/** A wider rule also matches the queries of a narrower one, so it has to come after it. */
function narrowestFirst(a: Check, b: Check): number {
  const lengthOf = ({ query }: Check): number => JSON.stringify(query).length;
  return lengthOf(b) - lengthOf(a) || Number(Boolean(b.fromAsk)) - Number(Boolean(a.fromAsk));
}

/** Gives the target `fault` and the checks that are granted `otherwise`, and denies all else. */
export function rulesFor(
  { check, known, alsoDenied }: Target,
  fault?: string,
  otherwise = 'none',
): FaultRule[] {
  const faultOf = (each: Check): string | undefined => {
    if (each === check) return fault;
    return alsoDenied.includes(each) ? denialOf(each) : undefined;
  };
  const rules = known
    .filter((each) => !each.fromAsk || faultOf(each))
    .sort(narrowestFirst)
    .map((each): FaultRule => ({
      match: { route: each.first.isList ? 'list' : 'check', query: each.query },
      fault: faultOf(each) ?? otherwise,
      ...(each.fromAsk && { after: each.fromAsk - 1 }),
    }));
  return [...rules, ...DENY_THE_REST];
}

export function wasAsked({ check }: Target, { asked }: Pick<Observation, 'asked'>): boolean {
  return asksOf(check, asked).length > 0;
}

/** The granted and the denied attempts that other attempts are compared with. */
export class Comparison {
  #judges = new WeakMap<Declared, Judge>();
  #open: Observation[] = [];

  /** @param check Absent for a route that makes none. */
  constructor(
    readonly route: RoutePlan,
    readonly check: Check | undefined,
    readonly grants: Answers,
    readonly denials: Answers,
  ) {}

  /** The judge, by what the suite says. */
  get judge(): Judge {
    return this.judgeBy(this.route.declared);
  }

  judgeBy(declared: Declared): Judge {
    const judge = this.#judges.get(declared) ?? new Judge(this.#evidence(), declared);
    this.#judges.set(declared, judge);
    return judge;
  }

  /** More evidence, which may show some of the earlier answers' parts to be noise or layout. */
  add(kind: 'grants' | 'denials' | 'open', ...seen: Answered[]): void {
    if (kind === 'open') this.#open = seen;
    else this[kind].push(...seen);
    this.#judges = new WeakMap();
  }

  #evidence(): Evidence {
    return {
      grants: [...this.grants],
      denials: [...this.denials],
      open: this.#open,
      mayWrite: mayWrite(this.route.action),
      isList: this.check?.first.isList ?? false,
    };
  }
}

export class Guard extends Comparison {
  /** Its grant and its denial have been sampled again, to settle a doubt. */
  isDoubleChecked = false;

  constructor(
    route: RoutePlan,
    readonly target: Target,
    grants: Answers,
    denials: Answers,
  ) {
    super(route, target.check, [...grants], denials);
  }
}
