// OpenFGA's HTTP API, for any store and model id. Models are not evaluated.
import type { Route } from '#contracts/schemas/faults.js';
import { formatReference } from '#contracts/notation/reference.js';
import type { Dialect, DialectRoute } from '../dialect.js';
import { healthRoute } from '../health-route.js';
import { refusingMalformed } from '../malformed.js';
import { readBatchCheck, readCheck } from './checks.js';
import { error } from './error.js';
import { BATCH, FAULTS } from './faults.js';
import { readListObjects, readStreamedListObjects } from './list-objects.js';
import { readListUsers } from './list-users.js';
import { hasForm } from './read-tuples.js';
import { readStoredTuples } from './stored-tuples.js';
import * as stores from './stores.js';
import { readWrite } from './write.js';

function route(
  method: DialectRoute['method'],
  path: string,
  kind: Route,
  read: DialectRoute['read'],
): DialectRoute {
  return { method, path: `/stores${path}`, kind, read: refusingMalformed(error, read) };
}

export const openfga: Dialect = {
  name: 'openfga',
  routes: [
    route('POST', '/:id/check', 'check', readCheck),
    route('POST', '/:id/batch-check', 'check', readBatchCheck),
    route('POST', '/:id/list-objects', 'list', readListObjects),
    route('POST', '/:id/streamed-list-objects', 'list', readStreamedListObjects),
    route('POST', '/:id/list-users', 'list', readListUsers),
    route('POST', '/:id/write', 'relations', readWrite),
    route('POST', '/:id/read', 'relations', readStoredTuples),
    route('POST', '/:id/authorization-models', 'relations', stores.readNewModel),
    route('GET', '/:id/authorization-models', 'relations', stores.readModels),
    route('GET', '/:id/authorization-models/:model', 'relations', stores.readModel),
    route('POST', '', 'relations', stores.readNewStore),
    route('GET', '', 'relations', stores.readStores),
    route('GET', '/:id', 'relations', stores.readStore),
    route('DELETE', '/:id', 'relations', stores.readStoreDeletion),
    healthRoute('/healthz', { status: 'SERVING' }),
  ],
  owns: (path) => /^\/(?:stores|healthz)(?:\/|$)/.test(path),
  ignoresContentType: true,
  refusalStatuses: { 405: 404 },
  error,
  errorShape: '`{code, message}`',
  faults: FAULTS,
  withUnknownFields: (body) => BATCH.withItemFields(body, { risk_score: 0.1 }),
  example: ({ subject, permission, resource = 'item:1' }) => ({
    path: `/stores/${stores.USUAL_STORE}/check`,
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
