// What a check protects in the app's data: the changes that only a grant may make.
import type { Difference, StateChange } from './state-change.js';

/** A correct app records and counts its refusals too. */
const BOOKKEEPING =
  /(^|[^a-z])(audit|denied|denials?|rejected|refused|refusals|errors?|failures|attempts|metrics|pdp|cache|access.?log|last.?(active|seen|request)|rate.?limit|throttle)|^(requests?|hits|checks)(.?count)?$/i;

const VERDICT = /allow|grant|authori[sz]|permit|decision|verdict|outcome/i;

export function isBookkeeping(path: string): boolean {
  return BOOKKEEPING.test(path);
}

function only(
  change: StateChange,
  keeps: (path: string, difference: Difference) => boolean,
): StateChange {
  return new Map(
    [...change].filter(([path, difference]) => !isBookkeeping(path) && keeps(path, difference)),
  );
}

/** How much changed: the number of values, or the step of a counter. */
function sizeOf({ added, removed }: Difference): number {
  const [from, to] = [removed, added].map((values) =>
    values.length === 1 ? Number(/(?:^|[ =])(-?[\d.]+)$/.exec(values[0] ?? '')?.[1]) : NaN,
  );
  return Math.abs((to ?? NaN) - (from ?? NaN)) || Math.max(added.length, removed.length);
}

/**
 * Whether each denial stores one value where each grant stores another, as when a comment that may
 * not be published is saved as "pending".
 */
export function writesOtherwise(denials: StateChange[], grants: StateChange[]): boolean {
  function usualAt(changes: StateChange[], path: string): string | undefined {
    const [first, ...others] = changes.map((change) => change.get(path)?.added.join());
    return others.every((other) => other === first) ? first : undefined;
  }
  return [...(denials[0]?.keys() ?? [])].some((path) => {
    const [denied, granted] = [usualAt(denials, path), usualAt(grants, path)];
    // A record of the verdict itself says nothing of what was done about it.
    const isVerdict = isBookkeeping(path) || isBookkeeping(denied ?? '') || VERDICT.test(path);
    return Boolean(denied && granted) && denied !== granted && !isVerdict;
  });
}

export class Effects {
  /** @param isRefusal The denial refuses the whole request, and so may not write at all. */
  constructor(
    private readonly grants: StateChange[],
    private readonly denial: StateChange,
    private readonly isRefusal: boolean,
  ) {}

  /** What every grant changes and the denial does not. */
  get guarded(): StateChange {
    const last = this.grants.at(-1) ?? new Map();
    return only(
      last,
      (path, difference) => this.#isUsual(path) && this.#exceedsDenial(path, difference),
    );
  }

  /** What the denial wrote although it refused. */
  get madeByDenial(): StateChange {
    return only(this.isRefusal ? this.denial : new Map(), (path) => !this.#isTraceOfDenial(path));
  }

  /** The part of `change` that a request without a grant may not make. */
  forbiddenIn(change: StateChange): StateChange {
    return only(change, (path, difference) =>
      this.isRefusal ? !this.#isTraceOfDenial(path) : this.#exceedsDenial(path, difference),
    );
  }

  #isUsual(path: string): boolean {
    return this.grants.every((grant) => grant.has(path));
  }

  /** Only a denial writes there, and a grant writes elsewhere: it is a record of the refusal. */
  #isTraceOfDenial(path: string): boolean {
    const grantWrites = this.grants.some((grant) => only(grant, () => true).size > 0);
    return grantWrites && this.denial.has(path) && !this.grants.some((grant) => grant.has(path));
  }

  #exceedsDenial(path: string, difference: Difference): boolean {
    const allowed = this.denial.get(path);
    if (!allowed) return true;
    const granted = this.grants.map((grant) => grant.get(path));
    const isGrantsAlone = (side: keyof Difference) => (value: string) =>
      !allowed[side].includes(value) && granted.every((grant) => grant?.[side].includes(value));
    const isLarger = (other?: Difference): boolean =>
      other !== undefined && sizeOf(other) > sizeOf(allowed);
    return (
      difference.added.some(isGrantsAlone('added')) ||
      difference.removed.some(isGrantsAlone('removed')) ||
      (isLarger(difference) && granted.every(isLarger))
    );
  }
}
