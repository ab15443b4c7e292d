// One check of a route, with all that has been learned of what it protects.
import type { FaultRule } from '../../../schemas/faults.js';
import {
  type Asked,
  type Check,
  denialOf,
  describeCheck,
  isAsking,
  steer,
} from '../driving/checks.js';
import type { Answered, Visit } from '../driving/visitor.js';
import { Effects, writesOtherwise } from '../judging/effects.js';
import type { Fact, Samples } from '../judging/facts.js';
import { doubtfulIn, leakedBy } from '../judging/leaks.js';
import { marksOf } from '../judging/marks.js';
import { Protection } from '../judging/protection.js';
import { complains } from '../judging/refusals.js';
import { rowsBeyondGrant } from '../judging/rows.js';
import type { StateChange } from '../judging/state-change.js';
import { Echo } from '../judging/telling.js';
import { type AppRequest, mayWrite } from '../plan.js';
import type { Caching } from './grant.js';

/**
 * A `required` check has to hide something when it is denied, and so has the last `alternative`
 * of an `anyOf`. A `fallback`, such as "or else admin", need not, but may not open on a fault.
 */
export type Role = 'required' | 'alternative' | 'fallback' | 'advisory';

/** A check, and how the others are answered while it is tested. */
export interface Target {
  check: Check;
  role: Role;
  /** Every check that may be asked. Any other is denied. */
  known: Check[];
  alsoDenied: Check[];
  caching: Caching;
}

export type Visits = [Answered, ...Answered[]];

export function rulesFor({ check, known, alsoDenied }: Target, fault?: string): FaultRule[] {
  return steer(known, (each) => {
    if (each === check) return fault;
    return alsoDenied.includes(each) ? denialOf(each) : undefined;
  });
}

export function wasAsked({ check }: Target, { asked }: Pick<Visit, 'asked'>): boolean {
  return asked.some((each) => isAsking(check, each));
}

/** The first page of the list was real, and the app may use it. */
function gotPartOfList(asked: Asked[]): boolean {
  return asked.some(({ fault }) => fault === 'broken-next-page');
}

function echoOf({ url, headers, body = '' }: AppRequest, { check }: Target): Echo {
  const { subject, permission, resource, organization } = check.first.query;
  const decoded = [url.pathname + url.search, body].map((text) =>
    [...new URLSearchParams(text)].flat().join(' '),
  );
  // In a list, a row's id is what the answer may not show. It is an echo only if the request has it.
  const type = resource?.split(':')[0];
  const asked = [subject, permission, type, organization].map((text) => text ?? '');
  return new Echo([url.host, ...decoded, body, ...Object.values(headers), ...asked]);
}

export class Guard {
  readonly name: string;
  isDoubleChecked = false;
  protection!: Protection;
  /** What a denial adds to the answer. */
  marks!: Fact[];
  effects!: Effects;
  /** A denial is no refusal here: the app writes something lesser, such as a draft. */
  settlesForLess = false;

  constructor(
    readonly target: Target,
    private readonly request: AppRequest,
    readonly grants: Visits,
    readonly denials: Visits,
  ) {
    this.name = describeCheck(target.check);
    this.#compare();
  }

  /** Whether a denial makes any difference that the kit can see. */
  get isEnforced(): boolean {
    const {
      marks,
      protection: { facts },
    } = this;
    // An empty list that adds to the answer has lifted the filter.
    const isFlagged = marks.length > 0 && !this.target.check.first.isList;
    return facts.length > 0 || this.effects.guarded.size > 0 || isFlagged;
  }

  /** One more answer, which may show more of the earlier ones to be noise. */
  add(kind: 'grants' | 'denials', visit: Answered): void {
    this[kind].push(visit);
    this.#compare();
  }

  leakedIn({ reading, asked = [] }: Pick<Visit, 'reading'> & Partial<Visit>): Fact[] {
    if (!reading || this.target.role === 'advisory') return [];
    if (gotPartOfList(asked)) return rowsBeyondGrant(reading, this.protection);
    // A form leads back to the same page whether it was saved or not. The state knows which.
    if (reading.isRedirect && this.grants[0].reading.isRedirect && this.effects.guarded.size > 0)
      return [];
    return leakedBy(reading, this.protection);
  }

  doubtfulIn({ reading, asked }: Visit): Fact[] {
    if (!reading || this.target.role === 'advisory' || gotPartOfList(asked)) return [];
    return doubtfulIn(reading, this.protection);
  }

  writtenIn({ change, asked = [] }: Pick<Visit, 'change'> & Partial<Visit>): StateChange {
    return this.target.role === 'advisory' || gotPartOfList(asked)
      ? new Map()
      : this.effects.forbiddenIn(change);
  }

  isGrantedAnswerIn({ reading }: Visit): boolean {
    return reading !== undefined && this.protection.isGrantedAnswer(reading);
  }

  /** Whether the visit got what a grant gives. */
  isOpenIn(visit: Visit): boolean {
    const { reading } = visit;
    const {
      marks,
      protection: { facts },
    } = this;
    if (reading?.status !== this.grants[0].reading.status) return false;
    if (facts.length > 0) return leakedBy(reading, this.protection).length > 0;
    if (this.effects.guarded.size > 0) return this.effects.forbiddenIn(visit.change).size > 0;
    return !marks.some((mark) => mark.timesIn(reading) > 0);
  }

  #compare(): void {
    const { request, target, grants, denials } = this;
    const readings = (visits: Visits): Samples => visits.map(({ reading }) => reading) as Samples;
    const echo = echoOf(request, target);
    this.protection = new Protection(readings(grants), readings(denials), echo, mayWrite(request));
    this.marks = marksOf(this.protection);
    const isOnlyCheck = target.known.length === target.alsoDenied.length + 1;
    const hidesSomething = this.protection.facts.length > 0;
    const changes = (visits: Visits): StateChange[] => visits.map(({ change }) => change);
    const { grant, denial, refusesAll } = this.protection;
    this.settlesForLess =
      denial.status < 300 &&
      !complains(denial, grant) &&
      writesOtherwise(changes(denials), changes(grants));
    this.effects = new Effects(
      changes(grants),
      new Map(denials.toReversed().flatMap(({ change }) => [...change])),
      !this.settlesForLess && (refusesAll || (isOnlyCheck && hidesSomething)),
    );
  }
}
