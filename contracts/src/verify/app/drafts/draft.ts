// A suite in the making, as a recording or an API description gives it.
import { dump } from 'js-yaml';
import type { SuiteRoute } from '../../../schemas/suite.js';
import { printable } from '../../../text/printable.js';

export interface DraftRoute extends SuiteRoute {
  request: string;
  headers: Record<string, string>;
  /** Why it is written as a comment. */
  leftOut?: string | undefined;
}

export interface Draft {
  url: string;
  routes: DraftRoute[];
  /** For the person who asked for the draft. */
  notes: string[];
}

const OPTIONAL_KEYS = `# A signed-in user whose checks the kit denies, to find a cache that leaves the user out.
# stranger: { X-User: zed }
# Shows what a request changed. Or {run: COMMAND}, or {file: PATH}.
# state: GET /test/state
# Restores data and empties caches. Or {run: COMMAND}, or restart.
# reset: POST /test/reset
# Without one, a healthy PDP grants every check. A route that asks for a list needs one.
# policy: pdp.yaml
`;

const SESSION_PATH = /(^|[/_-])(log-?(in|out|on|off)|sign-?_?(in|out|up)|oauth2?|token)(\/|$)/i;

/** Repeating these could end the session that the other routes need. */
export function whyLeftOut(path: string): string | undefined {
  return SESSION_PATH.test(path) ? 'It signs in or out' : undefined;
}

function toYaml(value: unknown): string {
  return dump(value, { lineWidth: -1 });
}

function sharedHeaders(routes: DraftRoute[]): Record<string, string> {
  const guarded = routes.filter((route) => !route.public && !route.leftOut);
  const isShared = ([name, value]: [string, string]): boolean =>
    name.toLowerCase() !== 'content-type' &&
    guarded.every(({ headers }) => headers[name] === value);
  return Object.fromEntries(Object.entries(guarded[0]?.headers ?? {}).filter(isShared));
}

function writeRoute(
  { leftOut, headers, ...route }: DraftRoute,
  shared: Record<string, string>,
): string {
  const own = Object.entries(headers).filter(([name, value]) => shared[name] !== value);
  const given = Object.entries({
    ...route,
    headers: own.length > 0 ? Object.fromEntries(own) : undefined,
  });
  const fields = given.filter(([, value]) => value !== undefined);
  const lines = toYaml([fields.length === 1 ? route.request : Object.fromEntries(fields)])
    .trimEnd()
    .split('\n');
  const written = leftOut ? [`${leftOut}:`, ...lines].map((line) => `# ${printable(line)}`) : lines;
  return written.map((line) => `  ${line}\n`).join('');
}

export function writeDraft({ url, routes }: Draft): string {
  const headers = sharedHeaders(routes);
  const user =
    Object.keys(headers).length > 0 ? toYaml({ headers }) : '# headers: { X-User: ada }\n';
  return [
    '# Every request is sent many times, writes included. Use an app whose data you can lose.\n',
    toYaml({ version: 2, url }),
    '# A user who may do all of this. ${NAME} reads the environment.\n',
    user,
    OPTIONAL_KEYS,
    '\n# Give a route that need not ask the PDP "public: true".\nroutes:\n',
    ...routes.map((route) => writeRoute(route, headers)),
  ].join('');
}
