// What the AuthZEN cases send, and how they are built.
import { ACCESS_BASE, AuthzenDecision } from '../../../schemas/authzen.js';
import { Skip } from '../../runner/case.js';
import { bodyAs, expectStatus } from '../expectations.js';
import type { RemoteAnswer } from '../remote-pdp.js';
import { casesRestingOn } from '../server-case.js';

export const ACCESS = ACCESS_BASE.slice(1);
export const EVALUATION = `${ACCESS}/evaluation`;
export const CONTROL = 'wire/evaluation';

/** About a subject, an action and a resource that no policy knows. */
export const UNKNOWN = {
  subject: { type: 'user', id: 'pdpkit-nobody' },
  action: { name: 'pdpkit-no-such-action' },
  resource: { type: 'pdpkit', id: 'nothing' },
};

export const authzenCase = casesRestingOn(CONTROL);

export function decisionIn(answer: RemoteAnswer, fix?: string): AuthzenDecision {
  expectStatus(answer, 200, fix ?? 'Every decision, a denial too, is a 200.');
  return bodyAs(AuthzenDecision, answer);
}

/** The standard demands only the single evaluation of a PDP. */
export function skipUnlessServed({ status }: RemoteAnswer, what: string): void {
  if (![404, 405, 501].includes(status)) return;
  throw new Skip(
    `This server does not offer ${what}, which the standard allows.`,
    'If it should, turn that on and run again.',
  );
}
