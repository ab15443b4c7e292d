// Which requests of a recording may be guarded, and which of them are of one kind.
import { textOf } from '../../../../notation/exact-numbers.js';
import { RECORD_ID } from '../../../../secrets/randomness.js';
import { isRecord } from '../../../../validation/mistakes.js';
import { splitLine } from '../../suite/requests.js';
import { passes } from '../draft.js';
import { type Exchange, isWrite, valuesOf } from './exchange.js';

const CODE = /\.(m?[jt]sx?|css|map|woff2?|ttf|otf|eot|wasm|webmanifest|vue|svelte)$/i;
const IMAGE = /\.(png|jpe?g|gif|svg|ico|webp|avif)$/i;
/** Where a site keeps the images of its layout. One anywhere else may be somebody's own. */
const LAYOUT_FOLDER = /^\/[^/]*$|\/(static|assets|public|build|dist|img|icons|vendor|themes?)\//i;
const BUNDLER =
  /^\/(@(vite|fs|id|react-refresh)\b|__(vite|webpack|nextjs)|_next\/(static|webpack)|node_modules\/)/;
/** The PDP's own routes, which a page may call too. */
const PDP_PATH = /^\/(api\/iam\/v1|access\/v1)\//;
const NUMBER_OR_HASH = /^(\d+|[\da-f-]{16,})$/i;

function isStatic(exchange: Exchange): boolean {
  const { url, answer } = exchange;
  const path = url.pathname;
  if (isWrite(exchange) || valuesOf(answer.headers, 'content-disposition')[0]?.startsWith('attach'))
    return false;
  const isPage = /html|json/.test(answer.type) && !/\.(map|webmanifest)$/.test(path);
  return (
    BUNDLER.test(path) ||
    /^font\/|text\/css/.test(answer.type) ||
    (CODE.test(path) && !isPage) ||
    (IMAGE.test(path) && LAYOUT_FOLDER.test(path))
  );
}

/** Completes "Left out 3 requests: ...". */
export function whyNoRoute(exchange: Exchange): string | undefined {
  const { method, url, answer } = exchange;
  if (!/^https?:$/.test(url.protocol) || answer.status === 101) return 'not plain HTTP';
  if (isStatic(exchange)) return 'scripts, styles, fonts and images of the layout';
  if (PDP_PATH.test(url.pathname)) return 'calls to the PDP itself';
  if (method === 'OPTIONS') return 'preflights';
  if (!passes(() => splitLine(`${method} /`))) return 'a method that a suite cannot have';
  if (!(answer.status >= 200)) return 'no answer was recorded';
  if (answer.status === 401 || answer.status === 403)
    return 'refused, so record them as a user who may make them';
  return answer.status >= 400 ? 'answered with an error' : undefined;
}

/** The same for `/items/7` and `/items/8`, and different for two GraphQL operations. */
export function kindOf({ method, url, body }: Exchange): string {
  const path = url.pathname
    .split('/')
    .map((segment) => (NUMBER_OR_HASH.test(segment) || RECORD_ID.test(segment) ? '*' : segment));
  const data = body?.kind === 'json' && isRecord(body.data) ? body.data : {};
  const operation = ['operationName', 'query', 'method'].map((key) =>
    textOf(data[key] ?? url.searchParams.get(key)),
  );
  return JSON.stringify([method, path, [...url.searchParams.keys()].sort(), operation]);
}

export function chooseOrigin(byOrigin: Map<string, Exchange[]>): string | undefined {
  const isLocal = (origin: string): number => Number(/\/\/(localhost|127\.|\[::1\])/.test(origin));
  const ranked = [...byOrigin].sort(
    ([a, some], [b, others]) => isLocal(b) - isLocal(a) || others.length - some.length,
  );
  return ranked[0]?.[0];
}
