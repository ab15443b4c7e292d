// Where each operation is served, and which of those addresses becomes the suite's `url`.
import { groupBy } from '../../../../group-by.js';
import { isLoopback } from '../../../../notation/loopback.js';
import { EXAMPLE_URL } from '../draft.js';
import type { Description, Part } from './description.js';

export interface Server {
  /** Absent for a relative address, which is on the app's own origin. */
  origin: string | undefined;
  /** Without a slash at its end. */
  base: string;
}

function serverAt(address: string): Server {
  const url = new URL(URL.canParse(address, EXAMPLE_URL) ? address : '', EXAMPLE_URL);
  const isWhole = /^(https?:)?\/\//i.test(address) && URL.canParse(address, EXAMPLE_URL);
  return {
    origin: isWhole ? url.origin : undefined,
    base: url.pathname.replace(/^(?!\/).*|\/+$/, ''),
  };
}

/** Those of the first part that has any: the operation, its path or the document. */
export function serversOf(api: Description, ...parts: Part[]): Server[] {
  const listed = [...parts, api.root].map((part) => api.listAt(part, 'servers'));
  const addresses = listed
    .find((servers) => servers.length > 0)
    ?.map((server) =>
      String(server.url ?? '').replace(/\{([^}]*)\}/g, (_all, name: string) =>
        String(api.at(server, 'variables', name).default ?? ''),
      ),
    );
  const { host, basePath = '', schemes } = api.root;
  const scheme = Array.isArray(schemes) && schemes[0] === 'https' ? 'https' : 'http';
  const fromSwagger =
    typeof host === 'string' ? `${scheme}://${host}${basePath}` : String(basePath);
  return (addresses ?? [fromSwagger]).map(serverAt);
}

/**
 * `wanted` chooses among the document's origins. If it is none of them, it is a copy of the main
 * one: the document's own, or else the one with the most operations.
 */
export function chooseServers(
  own: Server[],
  operations: Server[][],
  wanted: string | undefined,
): { origin: string; chosen: (Server | undefined)[] } {
  const used = groupBy(
    operations.flat().flatMap(({ origin }) => origin ?? []),
    (origin) => origin,
  );
  const byUse = [...used].sort(([, some], [, others]) => others.length - some.length);
  const isLocal = (origin: string): boolean => isLoopback(new URL(origin).hostname);
  const ofDocument = own.flatMap(({ origin }) => (origin && used.has(origin) ? origin : []));
  const hasRelative = operations.flat().some(({ origin }) => !origin);
  const candidates =
    ofDocument.length > 0 || hasRelative ? ofDocument : byUse.map(([origin]) => origin);
  const main = wanted && used.has(wanted) ? wanted : (candidates.find(isLocal) ?? candidates[0]);
  // The document's own servers are copies of one app, such as production and staging.
  const copies = main && ofDocument.includes(main) ? ofDocument : [];
  const chosen = operations.map(
    (servers) =>
      servers.find(({ origin }) => origin === main) ??
      servers.find(({ origin }) => !origin || copies.includes(origin)),
  );
  return { origin: wanted ?? main ?? EXAMPLE_URL, chosen };
}
