// Drafts routes from a browser's recording: one for each kind of request that the app answered.
import { type Static, Type } from '@sinclair/typebox';
import { InputError } from '../../../errors/input-error.js';
import { findMistakes, isRecord } from '../../../validation/mistakes.js';
import { leavesOf } from '../observers/json-leaves.js';
import { groupBy } from '../../../group-by.js';
import { isSecretHeader } from '../../../secrets/find-secrets.js';
import { type Document, refuseIfMistaken } from '../../../documents/document.js';
import { parseShallowJson } from '../../../notation/json.js';
import { type Credentials, isSecretField } from './credentials.js';
import { type Draft, type DraftRoute, whyLeftOut } from './draft.js';

const Text = Type.Optional(Type.Union([Type.String(), Type.Null()]));
const Pairs = Type.Optional(Type.Array(Type.Object({ name: Type.String(), value: Text })));

const Entry = Type.Object({
  request: Type.Object({
    method: Type.String({ pattern: '^[A-Za-z-]+$', expected: 'an HTTP method' }),
    url: Type.String(),
    headers: Pairs,
    cookies: Pairs,
    postData: Type.Optional(
      Type.Union([Type.Object({ mimeType: Text, text: Text, params: Pairs }), Type.Null()]),
    ),
  }),
  response: Type.Optional(
    Type.Object({
      status: Type.Optional(Type.Number()),
      headers: Pairs,
      cookies: Pairs,
      content: Type.Optional(Type.Object({ mimeType: Text, text: Text })),
    }),
  ),
});
type Entry = Static<typeof Entry>;
type Recorded = Entry & { url: URL };

const Har = Type.Object({ log: Type.Object({ entries: Type.Array(Entry) }) });

const ASSET_PATH =
  /\.(m?[jt]sx?|css|map|png|jpe?g|gif|svg|ico|webp|avif|woff2?|ttf|otf|wasm|webmanifest)$|^\/(@|__|_next\/|node_modules\/)/i;
const ASSET_TYPE = /^(image|font)\/|javascript|text\/css/;
/** The PDP's own routes, which a page may call too. */
const PDP_PATH = /^\/(api\/iam\/v1|access\/v1)\//;
/** What a browser adds by itself, and what would make a repeated request a 304 or a replay. */
const BROWSER_HEADER =
  /^(:|sec-|if-|proxy-|x-forwarded-|x-b3-|accept-|(host|connection|keep-alive|content-length|transfer-encoding|expect|upgrade|user-agent|referer|cache-control|pragma|priority|dnt|te|range|upgrade-insecure-requests|traceparent|tracestate|baggage|sentry-trace|x-request-id|idempotency-key)$)/i;

function pairsOf(pairs: Entry['request']['headers'] = []): [string, string][] {
  return pairs.map(({ name, value }) => [name, value ?? '']);
}

function isRoute({ request, response, url }: Recorded): boolean {
  const { status = 200, content } = response ?? {};
  const isAsset = ASSET_PATH.test(url.pathname) || ASSET_TYPE.test(content?.mimeType ?? '');
  const isRead = request.method.toUpperCase() === 'GET';
  if ((isRead && isAsset) || PDP_PATH.test(url.pathname)) return false;
  return (
    /^https?:$/.test(url.protocol) &&
    !/^(OPTIONS|CONNECT)$/i.test(request.method) &&
    status >= 200 &&
    status < 400
  );
}

/** Whatever is a credential in one place, such as a sign-in's answer, is one everywhere. */
function noteCredentials({ request, response, url }: Recorded, credentials: Credentials): void {
  for (const [name, value] of pairsOf([...(request.headers ?? []), ...(response?.headers ?? [])])) {
    if (/cookie$/i.test(name)) {
      const cookies = /^set/i.test(name) ? value.split(';').slice(0, 1) : value.split(';');
      for (const cookie of cookies)
        credentials.note(cookie.replace(/=.*/s, ''), cookie.replace(/^[^=]*=/, ''));
    } else if (isSecretField(name) || (isSecretHeader('', value) && /^\w+ \S+$/.test(value))) {
      credentials.note(name, value.replace(/^\w+ +/, ''));
    }
  }
  for (const [name, value] of pairsOf([...(request.cookies ?? []), ...(response?.cookies ?? [])]))
    credentials.note(name, value);
  const bodies = [request.postData?.text, response?.content?.text].map((text) =>
    parseShallowJson(text ?? ''),
  );
  const fields = bodies
    .flatMap((body) => leavesOf(body))
    .map(({ path, value }) => [path.replace(/^.*\.|\[\]/g, ''), String(value ?? '')]);
  for (const [name = '', value = ''] of [...url.searchParams, ...fields]) {
    if (isSecretField(name) && !/^(code|key)$/.test(name)) credentials.note(name, value);
  }
}

/** The same for `/items/7` and `/items/8`, and different for two GraphQL operations. */
function kindOf({ request, url }: Recorded): string {
  const path = url.pathname.replace(/\/(\d+|[\da-f-]{16,})(?=\/|$)/gi, '/*');
  const body = parseShallowJson(request.postData?.text ?? '');
  const operation = isRecord(body)
    ? [body.operationName, body.query, body.method]
    : url.searchParams.get('query');
  return JSON.stringify([request.method, path, [...url.searchParams.keys()].sort(), operation]);
}

function headersOf({ request }: Recorded, credentials: Credentials): Record<string, string> {
  const sent = pairsOf(request.headers).filter(([name]) => !BROWSER_HEADER.test(name));
  const cookies = pairsOf(request.cookies).map((pair) => pair.join('='));
  if (cookies.length > 0 && !sent.some(([name]) => /^cookie$/i.test(name)))
    sent.push(['cookie', cookies.join('; ')]);
  const headers = [...groupBy(sent, ([name]) => name.toLowerCase())].map(([name, same]) => {
    const value = same.map(([, each]) => each).join(name === 'cookie' ? '; ' : ', ');
    // A session's cookies change as it goes, and one variable has to do for them all.
    return [
      name,
      name === 'cookie' ? credentials.variable('cookie') : credentials.header(name, value),
    ];
  });
  return Object.fromEntries(
    headers.filter(([name, value]) => name !== 'accept' || value !== '*/*'),
  );
}

function routeOf(recorded: Recorded, credentials: Credentials): DraftRoute {
  const { request, url } = recorded;
  const path = credentials.text(url.pathname.replace(/;jsessionid=[^/]*/i, ''));
  const route: DraftRoute = {
    request: `${request.method.toUpperCase()} ${path}${credentials.query([...url.searchParams])}`,
    headers: headersOf(recorded, credentials),
    leftOut: whyLeftOut(url.pathname),
  };
  const { mimeType, text, params } = request.postData ?? {};
  const type = route.headers['content-type'] ?? mimeType ?? '';
  const json = parseShallowJson(text ?? '');
  if (type.includes('x-www-form-urlencoded')) {
    const fields = groupBy(text ? new URLSearchParams(text) : pairsOf(params), ([name]) => name);
    const form = [...fields].map(([name, same]) => [
      name,
      same.length > 1 ? same.map(([, value]) => value) : same[0]?.[1],
    ]);
    route.body = credentials.data(Object.fromEntries(form));
    route.headers['content-type'] = type;
  } else if (typeof json === 'object') {
    route.body = credentials.data(json);
    if (isRecord(json) && typeof json.operationName === 'string')
      route.name = credentials.text(json.operationName) || undefined;
    if (type.startsWith('application/json')) delete route.headers['content-type'];
  } else if (text || params?.length) {
    // Nothing here can tell where such a body has its credentials.
    route.leftOut ??= 'Its body is neither JSON nor a plain form. Add one';
  }
  return route;
}

/** Requests of one kind may still meet different checks, such as `?view=own` and `?view=all`. */
function noteVariants(kinds: Recorded[][], routes: DraftRoute[]): string[] {
  const textOf = ({ url, request }: Recorded): string => JSON.stringify([url, request.postData]);
  const varied = routes.filter(
    ({ leftOut }, index) => !leftOut && new Set(kinds[index]?.map(textOf)).size > 1,
  );
  if (varied.length === 0) return [];
  const names = varied.map(({ request }) => request).join(', ');
  return [`Also recorded with other ids or values: ${names}. Add any that meets another check.`];
}

function chooseOrigin(byOrigin: Map<string, Recorded[]>): string | undefined {
  const isLocal = (origin: string): number => Number(/\/\/(localhost|127\.|\[::1\])/.test(origin));
  const ranked = [...byOrigin].sort(
    ([a, some], [b, others]) => isLocal(b) - isLocal(a) || others.length - some.length,
  );
  return ranked[0]?.[0];
}

export function draftFromHar(document: Document, credentials: Credentials, wanted?: string): Draft {
  refuseIfMistaken(document, findMistakes(Har, document.value));
  const { entries } = (document.value as Static<typeof Har>).log;
  const message = 'expected a whole URL, such as http://127.0.0.1:3000/items.';
  refuseIfMistaken(
    document,
    entries.flatMap(({ request }, index) =>
      URL.canParse(request.url)
        ? []
        : { path: ['log', 'entries', index, 'request', 'url'], message },
    ),
  );
  const recorded = entries.map((entry) => ({ ...entry, url: new URL(entry.request.url) }));
  for (const each of recorded) noteCredentials(each, credentials);

  const byOrigin = groupBy(recorded.filter(isRoute), ({ url }) => url.origin);
  const url = wanted ?? chooseOrigin(byOrigin);
  const others = [...byOrigin.keys()].filter((origin) => origin !== url);
  const own = byOrigin.get(url ?? '');
  if (!url || !own) {
    const advice =
      others.length > 0 ? `It has ${others.join(', ')}.` : 'Record the app while you use it.';
    throw new InputError(
      `The recording has no request that ${url ?? 'an app'} answered. ${advice}`,
    );
  }
  const kinds = [...groupBy(own, kindOf).values()];
  const routes = kinds.map(([first]) => routeOf(first, credentials));
  const notes = noteVariants(kinds, routes);
  if (others.length > 0)
    notes.push(
      `Left out the requests to ${others.join(', ')}. Choose another origin with --origin.`,
    );
  return { url, routes, notes };
}
