// OpenFGA's HTTP API, for any store and model id. Models are not evaluated.
import type { Route } from '#contracts/schemas/faults.js';
import { formatReference } from '#contracts/notation/reference.js';
import type { Dialect, DialectRoute } from '../dialect.js';
import { healthRoute } from '../health-route.js';
import { refusingMalformed } from '../malformed.js';
import { readBatchCheck, readCheck } from './checks.js';
import { error } from './error.js';
import { BATCH, FAULTS } from './faults.js';
import { readListObjects } from './list-objects.js';
import { hasForm } from './read-tuples.js';
import { readNewModel, readNewStore } from './set-up.js';
import { readStoredTuples } from './stored-tuples.js';
import { readWrite } from './write.js';

/** The SDKs insist that a store's id is a ULID. */
const EXAMPLE_STORE = '01ARZ3NDEKTSV4RRFFQ69G5FAV';

function post(path: string, kind: Route, read: DialectRoute['read']): DialectRoute {
  return { method: 'POST', path, kind, read: refusingMalformed(error, read) };
}

export const openfga: Dialect = {
  name: 'openfga',
  routes: [
    post('/stores/:id/check', 'check', readCheck),
    post('/stores/:id/batch-check', 'check', readBatchCheck),
    post('/stores/:id/list-objects', 'list', readListObjects),
    post('/stores/:id/write', 'relations', readWrite),
    post('/stores/:id/read', 'relations', readStoredTuples),
    post('/stores/:id/authorization-models', 'relations', readNewModel),
    post('/stores', 'relations', readNewStore),
    healthRoute('/healthz', { status: 'SERVING' }),
  ],
  owns: (path) => /^\/(?:stores|healthz)(?:\/|$)/.test(path),
  ignoresContentType: true,
  // The real server has routes that are not emulated at these same paths, such as GET /stores.
  refusalStatuses: { 405: 404 },
  error: (_request, status, message, headers) => error(status, message, headers),
  errorShape: '`{code, message}`',
  faults: FAULTS,
  withUnknownFields: (body) => BATCH.withItemFields(body, { risk_score: 0.1 }),
  example: ({ subject, permission, resource = 'item:1' }) => ({
    path: `/stores/${EXAMPLE_STORE}/check`,
    body: {
      tuple_key: {
        user: formatReference(subject),
        // The permissions of other PDPs often have a colon, which a relation may not.
        relation: hasForm('relation', permission) ? permission : 'viewer',
        object: hasForm('object', resource) ? resource : 'item:1',
      },
    },
  }),
};
