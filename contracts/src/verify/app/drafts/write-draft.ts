// The text of a draft.
import { isDeepStrictEqual } from 'node:util';
import { dump } from 'js-yaml';
import type { Document } from '../../../documents/document.js';
import { parseYaml } from '../../../documents/parse-yaml.js';
import { printable } from '../../../text/printable.js';
import { namesIn } from '../suite/variables.js';
import { type Draft, type DraftRoute, type DraftStep, passes } from './draft.js';

type Headers = Record<string, string>;

const OPTIONAL_KEYS = `# The PDP that the app asks: laravel (the default), authzen, opa, openfga or cerbos.
# dialect: authzen
# A signed-in user whose checks the kit denies, to find a cache that leaves the user out.
# stranger: { X-User: zed }
# Shows what a request changed. Or {run: COMMAND}, or {file: PATH}.
# state: GET /test/state
# Restores data and empties caches. Or {run: COMMAND}, or restart.
# reset: POST /test/reset
# Without one, a healthy PDP grants every check. A route that asks for a list needs one.
# policy: pdp.yaml
`;

/** Quotes every text if one of them, such as `//a`, would not be read back as it is. */
function toYaml(value: unknown): string {
  const plain = dump(value, { lineWidth: -1, noRefs: true });
  let read: Document | undefined;
  passes(() => (read = parseYaml(plain, '')));
  // A text that ends in empty lines is closed by "...", which would end the whole suite.
  const isSound = read?.hints?.length === 0 && !plain.endsWith('\n...\n');
  return isSound && isDeepStrictEqual(read?.value, value)
    ? plain
    : dump(value, {
        lineWidth: -1,
        noRefs: true,
        flowLevel: 1,
        forceQuotes: true,
        quoteFlowKeys: true,
      });
}

/** Those that every guarded route has, and that need nothing from a route's own steps. */
function sharedHeaders(routes: DraftRoute[]): Headers {
  const guarded = routes.filter((route) => !route.public && !route.leftOut);
  const { headers: first = {}, before = [] } = guarded[0] ?? {};
  const captured = before.flatMap(({ capture = {} }) => Object.keys(capture));
  const isShared = ([name, value]: [string, string]): boolean =>
    name !== 'content-type' &&
    !namesIn(value).some((each) => captured.includes(each)) &&
    guarded.every(({ headers }) => headers[name] === value);
  return Object.fromEntries(Object.entries(first).filter(isShared));
}

function shortest(given: DraftRoute & DraftStep, shared: Headers): unknown {
  const { request, name, before, headers, body, capture } = given;
  const own = Object.entries(headers).filter(([header, value]) => shared[header] !== value);
  const fields = Object.entries({
    request,
    name,
    public: given.public,
    headers: own.length > 0 ? Object.fromEntries(own) : undefined,
    body,
    capture,
    before: before?.length ? before.map((step) => shortest(step, shared)) : undefined,
  }).filter(([, value]) => value !== undefined);
  return fields.length === 1 ? request : Object.fromEntries(fields);
}

function writeItem(item: DraftRoute & DraftStep, shared: Headers): string {
  const lines = toYaml([shortest(item, shared)])
    .replace(/\n$/, '')
    .split('\n');
  const written = item.leftOut
    ? [`${item.leftOut}:`, ...lines].map((line) => `# ${printable(line)}`)
    : lines;
  return written.map((line) => (line ? `  ${line}\n` : '\n')).join('');
}

export function writeDraft({ url, login = [], routes }: Draft): string {
  const headers = sharedHeaders(routes);
  const user =
    Object.keys(headers).length > 0 ? toYaml({ headers }) : '# headers: { X-User: ada }\n';
  return [
    '# Every request is sent many times, writes included. Use an app whose data you can lose.\n',
    toYaml({ version: 2, url }),
    '# A user who may do all of this. ${NAME} reads a captured value, or the environment.\n',
    user,
    login.length > 0 ? 'login:\n' : '',
    ...login.map((step) => writeItem(step, headers)),
    OPTIONAL_KEYS,
    '\n# Give a route that need not ask the PDP "public: true".\nroutes:\n',
    ...routes.map((route) => writeItem(route, headers)),
  ].join('');
}
