// Open Policy Agent's Data API. Rego is not evaluated.
import { formatReference } from '#contracts/notation/reference.js';
import type { Dialect, DialectRoute } from '../dialect.js';
import { healthRoute } from '../health-route.js';
import { refusingMalformed } from '../malformed.js';
import { readBare, readBatch, readGet, readPost } from './data.js';
import { error } from './error.js';
import { FAULTS } from './faults.js';
import { keysOf, withValueAt } from './pointer.js';
import { BATCH } from './results.js';

const OWN_PATHS = /^\/(?:health|v0\/data|v1\/(?:data|batch|compile|policies|query))(?:\/|$)/;

function data(method: 'GET' | 'POST', base: string, read: DialectRoute['read']): DialectRoute {
  return { method, path: `${base}/*`, kind: 'check', read: refusingMalformed(error, read) };
}

export const opa: Dialect = {
  name: 'opa',
  routes: [
    data('POST', '/v1/data', readPost),
    data('GET', '/v1/data', readGet),
    data('POST', '/v0/data', readBare),
    data('POST', '/v1/batch/data', readBatch),
    healthRoute('/health', {}),
  ],
  owns: (path) => OWN_PATHS.test(path),
  readsGzip: true,
  ignoresContentType: true,
  error: (_request, status, message, headers) => error(status, message, headers),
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
