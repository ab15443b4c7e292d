// All that was observed of one route. The cases fill it in, and it is judged when they are done.
import type { Gap } from '../../reports/report.js';
import type { Suspicion } from '../judging/evidence.js';
import type { Observation } from '../observers/observation.js';
import type { RoutePlan } from '../suite/plan.js';
import { about, type About, type AppCase } from './catalogue.js';
import { type Check, describeCheck } from './checks.js';
import type { Comparison, Guard } from './guard.js';

/** Something that is wrong, in the words of the report. */
export interface Breach {
  kind: 'leak' | 'write' | 'refusal' | 'unmarked' | 'crash' | 'timeout' | 'dropped';
  problem: string;
  leaked?: string[];
  changed?: string[];
  /** Absent if the case's own advice applies. */
  fix?: string | undefined;
}

/** An attempt, with the guards that it is to be judged by. */
export interface Trial extends About {
  /** Absent if it is about the whole route. */
  check?: Check | undefined;
  guards: Comparison[];
  expects: 'refusal' | 'grant' | 'refusal of the stranger' | 'failed write';
  seen: Observation;
  /** In place of the usual words for a leak or a write. */
  problem?: string;
}

/** A case and what came of it. */
export interface Finding extends About {
  check?: Check | undefined;
  /** None, unless it failed. */
  breaches: Breach[];
  /** What only the app's makers can settle. */
  doubts?: Suspicion[];
  skipped?: { detail: string; blocking: boolean };
  /** When a page showed what it should not have. */
  shown?: string | undefined;
  /** It repeats what the case of a fault says. */
  isSummary?: boolean;
  seen?: Observation | undefined;
}

/** Whether `--only` leaves the case in. */
export type Wants = (name: string, checkNumber?: number) => boolean;

export class RouteRecord {
  /** Those of the granted request, and then the fallbacks. */
  checks: Check[] = [];
  guards: Guard[] = [];
  /** For each check of a page: what it protects, and the attempts that show it. */
  readonly ofPage = new Map<
    Check,
    { protects: string[]; granted: Observation; denied: Observation }
  >();
  /** The checks that take something away only if all are denied, and that `anyOf` does not name. */
  alternatives: Check[] = [];
  readonly trials: Trial[] = [];
  /** The cases that need no judge, such as a crash or a skip. */
  readonly settled: Finding[] = [];
  readonly gaps: Gap[] = [];
  restarts: string[] = [];
  /** The texts of `hides` that a granted answer has. Absent if the route was never granted. */
  shownToGrant: string[] | undefined;

  constructor(
    readonly route: RoutePlan,
    private readonly isWanted: Wants,
  ) {}

  numberOf(check: Check | undefined): number | undefined {
    return check && this.checks.indexOf(check) + 1;
  }

  nameOf(check: Check): string {
    return describeCheck(check, this.checks);
  }

  wants(name: string, check?: Check): boolean {
    return this.isWanted(name, this.numberOf(check));
  }

  settle(name: AppCase, check: Check | undefined, breaches: Breach[], seen?: Observation): void {
    this.settled.push({ ...about(name), check, breaches, seen });
  }

  skip(name: AppCase, check: Check | undefined, detail: string, blocking = false): void {
    this.settled.push({ ...about(name), check, breaches: [], skipped: { detail, blocking } });
  }

  leaveOpen(what: string, remedy: string): void {
    this.gaps.push({ what, remedy });
  }

  /** The route cannot be tested, or tested further. */
  stop(detail: string): void {
    const hasBegun = this.settled.some(({ name }) => name === 'app/asks');
    if (hasBegun)
      this.gaps.push({ what: `The rest of ${this.route.name}.`, remedy: detail, blocking: true });
    else this.skip('app/asks', undefined, detail, true);
  }
}
