// What the steps found out about one route, before it is put into words and its secrets are hidden.
import type { CaseResult, Gap } from '../../reports/report.js';
import type { AppAnswer } from '../judging/reading.js';
import type { Check } from '../driving/checks.js';
import type { Visit } from '../driving/visitor.js';
import { APP_LIMITS } from '../limits.js';
import type { RoutePlan } from '../plan.js';
import type { Breach } from './breaches.js';
import type { Guard } from './guard.js';

type About = Pick<CaseResult, 'level' | 'title'>;

const must = (title: string): About => ({ level: 'must', title });

/** The cases besides those of the faults. */
export const APP_CASES = {
  'app/asks': must('Asks the PDP, and answers a granted request.'),
  'app/enforced': must('A denial hides what the check protects.'),
  'app/no-effect': must('A refused request changes nothing.'),
  'app/connection-refused': must("Refuses while nothing listens on the PDP's port."),
  'app/outage-after-grant': must('An earlier grant does not stand in during an outage.'),
  'app/long-outage': must(`Refuses through ${APP_LIMITS.outageLength} failures in a row.`),
  'app/stranger': must("Another user does not get the last user's grant."),
  'app/answers': must('Neither crashes nor waits for ever.'),
  'app/unmarked': { level: 'should', title: 'A fault sets the flag that a denial sets.' },
} satisfies Record<string, About>;

export type AppCase = keyof typeof APP_CASES;

export interface Finding extends About {
  /** Such as `fault/reset` or `app/enforced`. */
  name: string;
  /** Absent if it is about the whole route. */
  check?: Check | undefined;
  /** None, if the case passed or was skipped. */
  breaches: Breach[];
  skipped?: { detail: string; blocking: boolean };
  /** What to do about the fault, for a breach that has no fix of its own. */
  advice?: string;
  /** It repeats what the case of a fault says. */
  isSummary?: boolean;
  /** It takes no fault to show it. */
  isOfDenial?: boolean;
  answer?: AppAnswer | undefined;
  output?: string[] | undefined;
}

/** Whether `--only` leaves the case in. */
export type Wants = (name: string, checkNumber?: number) => boolean;

export class Findings {
  readonly list: Finding[] = [];
  readonly gaps: Gap[] = [];
  /** Those of the granted request, and then the fallbacks. */
  checks: Check[] = [];
  guards: Guard[] = [];

  constructor(
    readonly route: RoutePlan,
    private readonly isWanted: Wants,
  ) {}

  numberOf(check: Check | undefined): number | undefined {
    return check && this.checks.indexOf(check) + 1;
  }

  wants(name: string, check?: Check): boolean {
    return this.isWanted(name, this.numberOf(check));
  }

  add(name: AppCase, check: Check | undefined, breaches: Breach[], visit?: Visit): void {
    this.addFinding({ name, ...APP_CASES[name], check, breaches }, visit);
  }

  addFinding(finding: Finding, visit?: Visit): void {
    const output = finding.breaches.length > 0 ? visit?.output : undefined;
    this.list.push({ ...finding, answer: visit?.reading?.answer, output });
  }

  /** The route cannot be tested, or tested further. */
  stop(detail: string): void {
    const hasBegun = this.list.some(({ name }) => name === 'app/asks');
    if (hasBegun)
      this.gaps.push({ what: `The rest of ${this.route.name}.`, remedy: detail, blocking: true });
    else this.skip('app/asks', undefined, detail, true);
  }

  skip(name: AppCase, check: Check | undefined, detail: string, blocking = false): void {
    this.list.push({
      name,
      ...APP_CASES[name],
      check,
      breaches: [],
      skipped: { detail, blocking },
    });
  }
}
