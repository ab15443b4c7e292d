// Laravel IAM, as padosoft/laravel-iam-server serves it.
import type { Route } from '#contracts/schemas/faults.js';
import { API_BASE } from '#contracts/schemas/laravel.js';
import { json } from '../../wire/answer.js';
import type { Dialect, DialectRoute } from '../dialect.js';
import { readCheck } from './checks.js';
import { readDelegatedCheck } from './delegated-checks.js';
import { FAULTS, withUnknownFields } from './faults.js';
import { problem } from './problem.js';
import {
  readListResources,
  readListSubjects,
  readRevokeRelation,
  readWriteRelation,
} from './relations.js';

const CHECK = 'iam:decisions.check';
const EXPLAIN = 'iam:decisions.explain';
const MANAGE = 'iam:relations.manage';

function post(
  path: string,
  kind: Route,
  callerPermission: string,
  read: DialectRoute['read'],
): DialectRoute {
  return { method: 'POST', path: API_BASE + path, kind, callerPermission, read };
}

function health(path: string, status: string): DialectRoute {
  const reading = { queries: [], answer: () => json(200, { status }) };
  return {
    method: 'GET',
    path: API_BASE + path,
    kind: 'health',
    isPublic: true,
    read: () => reading,
  };
}

export const laravel: Dialect = {
  name: 'laravel',
  routes: [
    post('/decisions/check', 'check', CHECK, readCheck),
    post('/decisions/explain', 'check', EXPLAIN, readCheck),
    post('/decisions/check-delegated', 'check', CHECK, readDelegatedCheck),
    post('/decisions/list-resources', 'list', EXPLAIN, readListResources),
    post('/decisions/list-subjects', 'list', EXPLAIN, readListSubjects),
    post('/relations', 'relations', MANAGE, readWriteRelation),
    { ...post('/relations', 'relations', MANAGE, readRevokeRelation), method: 'DELETE' },
    health('/health', 'ok'),
    health('/ready', 'ready'),
  ],
  owns: (path) => path.startsWith('/api/iam/'),
  error: (request, status, message, headers) => problem(request, status, message, { headers }),
  errorShape: 'problem+json',
  faults: FAULTS,
  withUnknownFields,
  example: ({ subject, permission, organization, application, resource }) => ({
    path: `${API_BASE}/decisions/check`,
    body: { subject, permission, organization, application, resource },
  }),
};
