// Why a route was not granted or never asked: what the kit saw, and the key or flag that would help.
import type { JournalEntry } from '../../../schemas/control.js';
import type { DialectName } from '../../../schemas/dialects.js';
import { CannotRun } from '../../runner/case.js';
import { describeAnswer } from '../drivers/describe-answer.js';
import { isRedirect } from '../observers/answer-parts.js';
import type { Observation } from '../observers/observation.js';
import type { Attempts } from '../workers/attempts.js';
import { isGrant } from './checks.js';

type Hint = [saw: string, remedy: string];

const PATHS: [DialectName, RegExp][] = [
  ['opa', /\/v[01]\/(data|compile|batch)/],
  ['openfga', /\/stores\b/],
  ['cerbos', /\/api\/(check|plan)|cerbos\.svc/],
  ['authzen', /\/access\/v1\//],
  ['laravel', /\/decisions\//],
];

/** The dialect that the app speaks, if that is not the suite's. */
export function otherDialectIn(entries: JournalEntry[], own: DialectName): DialectName | undefined {
  const spoken = entries.flatMap(({ route, dialect, request }) =>
    route === 'check' || route === 'list'
      ? dialect
      : (PATHS.find(([, path]) => path.test(request.path))?.[0] ?? []),
  );
  return spoken.includes(own) ? undefined : spoken[0];
}

/** What went wrong between the app and the PDP, if the kit saw anything there. */
export function hintFromPdp(
  { worker }: Attempts,
  { entries, spokeHttp2 }: Observation,
): Hint | undefined {
  const { dialect } = worker;
  const refused = entries.findLast(({ status, route }) => (status ?? 0) >= 400 || route === null);
  const other = otherDialectIn(entries, dialect);
  const { method, path } = (refused ?? entries[0])?.request ?? {};
  if (spokeHttp2 && (dialect !== 'cerbos' || entries.length === 0)) {
    return [
      'it spoke gRPC to the PDP',
      `Only "dialect: cerbos" has gRPC. For another PDP, use its SDK's HTTP client.`,
    ];
  }
  if (other)
    return [
      `it sent ${method} ${path}, which is a route of ${other}`,
      `Set "dialect: ${other}" in the suite.`,
    ];
  if (!refused) return undefined;
  if (refused.route === null && [404, 405, 501].includes(refused.status ?? 404)) {
    return [
      `it sent ${method} ${path}, a route that the ${dialect} dialect lacks`,
      'Check the path that the app adds to PDP_URL. If the real PDP has this route, "upstream" passes it on.',
    ];
  }
  return [
    `the PDP refused its request with ${refused.status}${refused.note ? ` (${refused.note})` : ''}`,
    'Check "dialect", and what the app sends.',
  ];
}

function hintFromAnswer({ worker }: Attempts, { answer }: Observation): Hint {
  const saw = 'never asked the PDP';
  const { status = 503 } = answer ?? {};
  if (answer?.kind === 'command')
    return [
      saw,
      'Have the command, or the app that it calls, take the PDP from PDP_URL. "env" can give that another name.',
    ];
  if ((answer && isRedirect(answer)) || status === 401 || status === 403 || status === 419) {
    const signIn = worker.user.hasLogin
      ? 'The steps of "login" ran, so check that they sign in: a wrong password often gets a 200.'
      : 'Sign in with "login", or give "headers" a signed-in user.';
    return [
      saw,
      `${signIn}${status === 403 || status === 419 ? ' A form may also need a CSRF token, which "before" can capture.' : ''}`,
    ];
  }
  if (status >= 500)
    return [
      saw,
      'If the app was still starting, add "ready". Or else see that it takes the PDP from PDP_URL, which "env" can give another name.',
    ];
  return [
    saw,
    'Check the path and the body. If the route needs a record, "before" can make one. If it needs a user, add "login" or "headers".',
  ];
}

export function notGranted(attempts: Attempts, seen: Observation): CannotRun {
  const { route, worker } = attempts;
  const denied = seen.asked.find((asked) => !isGrant(asked));
  let hint = denied?.outcome ? undefined : hintFromPdp(attempts, seen);
  if (denied?.outcome) {
    const verdict = denied.outcome === 'step-up' ? 'asks for step-up on' : 'denies';
    hint = [
      `the PDP ${verdict} ${denied.query.permission} for ${denied.query.subject}`,
      'Give "headers" or "login" a user who may do this, or change the policy.',
    ];
  } else if (!hint && seen.asked.length > 0) {
    const path = seen.entries[0]?.request.path.replace(/^.*\/v[01]\/data\/|\?.*/g, '');
    const shape = `The emulator's grant is true by default. If the app expects another result, say so in the suite: opa: { results: [{ path: ${path}, granted: { allow: true }, denied: { allow: false } }] }. Or else check`;
    hint = [
      'the PDP granted',
      `${worker.dialect === 'opa' ? shape : 'Check'} the request and the data that it needs.`,
    ];
  }
  const [saw, remedy] = hint ?? hintFromAnswer(attempts, seen);
  const gave = seen.answer?.kind === 'command' ? 'it ended with' : 'the app answered';
  return new CannotRun(
    `${route.name} is not granted: ${gave} ${describeAnswer(seen)}, ${saw === 'the PDP granted' ? 'although' : 'and'} ${saw}.`,
    remedy,
  );
}
