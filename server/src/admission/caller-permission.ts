// Whether the caller of a Laravel IAM route holds that route's `iam:` permission.
import { quote } from '#contracts/text/printable.js';
import { trimmed } from '../dialects/laravel/trimming.js';
import { organizationIn } from '../dialects/laravel/token-organization.js';
import { decide, outcomeOf } from '../engine/decide.js';
import type { Call } from '../http/call.js';
import { type Claims, subjectOf } from '../identity/tokens.js';
import { formatReference, type Reference } from '#contracts/notation/reference.js';
import type { Settings } from '../settings/settings.js';
import type { Answer } from '../wire/answer.js';

export interface Demand {
  permission: string;
  /** Only a verified token has claims, and only then is the permission asked of the policy. */
  claims: Claims | undefined;
}

function organizationAsked({ search }: Call): string | undefined {
  if (search === '') return undefined;
  // Of a repeated parameter, PHP keeps the last.
  return trimmed(new URLSearchParams(search).getAll('organization').at(-1) ?? '') || undefined;
}

function holds(
  { sandbox }: Call,
  { permission, claims }: Demand,
  subject: Reference,
  organization: string | undefined,
): boolean {
  const query = {
    subject,
    permission,
    organization,
    application: undefined,
    resource: undefined,
    relation: undefined,
    context: {},
    currentAal: typeof claims?.acr === 'string' ? claims.acr : 'aal1',
  };
  // Step-up forced on the app's permissions with a wide glob must not lock the caller out.
  const rules = { policy: sandbox.policy, tuples: sandbox.tuples, forcedStepUp: [] };
  return outcomeOf(decide(rules, query, sandbox.clock.now())) === 'granted';
}

/** Why production answers 403, if it does. */
function productionObjection(call: Call, demand: Demand): string | undefined {
  const { claims, permission } = demand;
  const asked = organizationAsked(call);
  if (asked !== undefined) {
    const bound = organizationIn(call.bearer);
    if (bound !== undefined && bound !== asked) {
      return `The token is bound to the organization ${quote(bound)}, and the request names ${quote(asked)}.`;
    }
  }
  if (!claims) return undefined;
  // Production takes every token's subject for a user, a service's too.
  const subject = { type: 'user', id: claims.sub };
  const organization = asked ?? claims.org;
  if (holds(call, demand, subject, organization)) return undefined;
  const where = organization === undefined ? '' : ` in ${quote(organization)}`;
  return `The policy does not grant ${permission} to ${quote(formatReference(subject))}${where}.`;
}

/** The lenient mode also takes a client as `service:ID`, and lets the token's organization stand. */
function passesLeniently(call: Call, demand: Demand): boolean {
  const { claims } = demand;
  if (!claims) return true;
  const subjects = [subjectOf(claims), { type: 'user', id: claims.sub }];
  const organizations = [claims.org, claims.org ?? organizationAsked(call)];
  return subjects.some((subject) =>
    organizations.some((organization) => holds(call, demand, subject, organization)),
  );
}

/** The 403, if the caller is to get one. */
export function refuseCaller(call: Call, settings: Settings, demand: Demand): Answer | undefined {
  const objection = productionObjection(call, demand);
  if (objection === undefined) return undefined;
  if (settings.production || !passesLeniently(call, demand)) return call.error(403, objection);
  const message = `${objection} Production answers 403.`;
  call.warnings.push({ kind: 'forbidden-caller', message });
  return undefined;
}
