// The kit's requests to a server, and the shapes that their answers must have.
import { type CheckRequest, CheckResponse, type Verdict } from '../../../schemas/laravel.js';
import { bodyAs, expectStatus } from '../expectations.js';
import type { RemoteAnswer } from '../remote-pdp.js';

export const CHECK = 'decisions/check';

/** A subject and a permission that no policy knows. */
export const STRANGER = { type: 'user', id: 'pdpkit-nobody' };
const UNKNOWN_PERMISSION = 'pdpkit:no.such.permission';

export function checkRequest(fields: Partial<CheckRequest> = {}): CheckRequest {
  return {
    subject: fields.subject ?? STRANGER,
    permission: fields.permission ?? UNKNOWN_PERMISSION,
    organization: fields.organization ?? null,
    application: fields.application ?? null,
    resource: fields.resource ?? null,
    context: fields.context ?? {},
    current_aal: fields.current_aal ?? 'aal1',
    explain: fields.explain ?? false,
  };
}

export function verdictIn(answer: RemoteAnswer): Verdict {
  expectStatus(answer, 200, 'Every verdict, a denial too, is a 200.');
  return bodyAs(CheckResponse, answer).data;
}
