import { parseReference } from '../../../notation/reference.js';
import {
  AuthzenConfiguration,
  type AuthzenDecision,
  type AuthzenEvaluationRequest,
  DISCOVERY_PATH,
} from '../../../schemas/authzen.js';
import type { CheckRequest } from '../../../schemas/laravel.js';
import { quote } from '../../../text/printable.js';
import { bodyAs, expectStatus, expectType } from '../expectations.js';
import type { RemotePdp } from '../remote-pdp.js';
import type { Finding, ServerDialect } from '../server-dialect.js';
import { batchCases } from './batch-cases.js';
import { evaluationCases } from './evaluation-cases.js';
import {
  authzenCase,
  CONTROL,
  decisionIn,
  EVALUATION,
  skipUnlessServed,
  UNKNOWN,
} from './requests.js';
import { searchCases } from './search-cases.js';

async function describesItself(server: RemotePdp): Promise<void> {
  // The well-known name goes between the host and the base's own path.
  const { origin } = new URL(server.baseUrl);
  const answer = await server.send(DISCOVERY_PATH + server.baseUrl.slice(origin.length));
  skipUnlessServed(answer, 'discovery');
  expectStatus(answer, 200);
  expectType(answer, 'application/json');
  const named = bodyAs(AuthzenConfiguration, answer).policy_decision_point;
  if (named.replace(/\/$/, '') === server.baseUrl) return;
  throw answer.failure(
    `"policy_decision_point" is ${quote(named)}, so a client has to discard the document.`,
    `Make it the URL that clients are given, ${server.baseUrl}.`,
  );
}

function requestFor(query: CheckRequest): object {
  const { subject, permission, resource, organization, application, context } = query;
  return {
    subject,
    action: { name: permission },
    // AuthZEN has no query without a resource.
    resource:
      typeof resource === 'string' ? parseReference(resource) : (resource ?? UNKNOWN.resource),
    context: {
      ...context,
      organization: organization ?? undefined,
      application: application ?? undefined,
      acr: query.current_aal,
    },
  };
}

/** How a PDP explains a denial is its own affair, so a demand for step-up counts as one. */
function findingOf({ decision, context }: AuthzenDecision): Finding {
  if (!decision) return { outcome: 'denies', isAllowed: false };
  const isBound = Array.isArray(context?.obligations) && context.obligations.length > 0;
  return { outcome: isBound ? 'grants under an obligation' : 'grants', isAllowed: true };
}

/** `valid` is a request that the PDP accepts, whatever it decides. */
export function authzen(valid: AuthzenEvaluationRequest = UNKNOWN): ServerDialect {
  return {
    exampleUrl: 'https://pdp.example.com',
    control: CONTROL,
    cases: [
      ...evaluationCases(valid),
      authzenCase(
        'wire/discovery',
        'Names itself and its endpoints at the well-known URL.',
        describesItself,
      ),
      ...batchCases(valid),
      ...searchCases(valid),
    ],
    hasReasons: false,
    requestFor,
    decide: async (server, request) =>
      findingOf(decisionIn(await server.send(EVALUATION, request))),
  };
}
