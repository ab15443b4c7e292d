// Open Policy Agent's Data and Compile APIs. Rego is not evaluated.
import { keysOf, withValueAt } from '#contracts/notation/pointer.js';
import { formatReference } from '#contracts/notation/reference.js';
import type { Route } from '#contracts/schemas/faults.js';
import type { Dialect, DialectRoute } from '../dialect.js';
import { healthRoute } from '../health-route.js';
import { refusingMalformed } from '../malformed.js';
import { readCompile } from './compile.js';
import { readBare, readBatch, readGet, readPost } from './data.js';
import { error } from './error.js';
import { FAULTS } from './faults.js';
import { BATCH } from './results.js';
import { readWrite } from './write.js';

const OWN_PATHS = /^\/(?:health|v0\/data|v1\/(?:data|batch|compile|policies|query))(?:\/|$)/;

const WRITING = ['PUT', 'PATCH', 'DELETE'] as const;

/** The route at `base`, and at every path under it. */
function under(
  method: DialectRoute['method'],
  base: string,
  kind: Route,
  read: DialectRoute['read'],
): DialectRoute[] {
  const route = { method, kind, read: refusingMalformed(error, read) };
  return [base, `${base}/*`].map((path) => ({ ...route, path }));
}

export const opa: Dialect = {
  name: 'opa',
  routes: [
    ...under('POST', '/v1/data', 'check', readPost),
    ...under('GET', '/v1/data', 'check', readGet),
    ...under('POST', '/v0/data', 'check', readBare),
    ...under('POST', '/v1/batch/data', 'check', readBatch),
    ...under('POST', '/v1/compile', 'check', readCompile),
    ...WRITING.flatMap((method) => under(method, '/v1/data', 'relations', readWrite)),
    { method: 'POST', path: '/', kind: 'check', read: refusingMalformed(error, readBare) },
    healthRoute('/health', {}),
  ],
  owns: (path) => OWN_PATHS.test(path),
  readsGzip: true,
  ignoresContentType: true,
  error,
  errorShape: '`{code, message}`',
  faults: FAULTS,
  withUnknownFields: (body) => BATCH.withItemFields(body, { risk_score: 0.1 }),
  example({ subject, permission, resource }, { opa: mapping }) {
    const parts = [
      [mapping?.subject ?? '/subject', formatReference(subject)],
      [mapping?.permission ?? '/action', permission],
      [mapping?.resource ?? '/resource', resource],
    ] as const;
    let input: unknown = {};
    for (const [pointer, value] of parts) input = withValueAt(input, keysOf(pointer), value);
    return { path: '/v1/data/authz/allow', body: { input } };
  },
};
