// Laravel IAM, as padosoft/laravel-iam-server serves it.
import type { Route } from '#contracts/schemas/faults.js';
import { API_BASE } from '#contracts/schemas/laravel.js';
import type { Dialect, DialectRoute, Mode, Reading } from '../dialect.js';
import { healthRoute } from '../health-route.js';
import type { PdpRequest } from '../request.js';
import { readCheck } from './checks.js';
import { readDelegatedCheck } from './delegated-checks.js';
import { refuseCompressed } from './encoding.js';
import { FAULTS, withUnknownFields } from './faults.js';
import { readManifestSubmission } from './manifests.js';
import { problem } from './problem.js';
import {
  readListResources,
  readListSubjects,
  readRevokeRelation,
  readWriteRelation,
} from './relations.js';
import { trimStrings, untrimmedWarning } from './trimming.js';

const CHECK = 'iam:decisions.check';
const EXPLAIN = 'iam:decisions.explain';
const MANAGE = 'iam:relations.manage';
const SUBMIT = 'iam:manifests.submit';

const LENIENT: Mode = { production: false };

type Reader = (request: PdpRequest, mode: Mode) => Reading;

/** Does what the framework does to a body before a route reads it. */
function readThroughFramework(request: PdpRequest, mode: Mode, read: Reader): Reading {
  const refusal = refuseCompressed(request);
  if (refusal) return { ...read(request, mode), answer: () => refusal };
  if (mode.production) {
    trimStrings(request.body);
  } else {
    const warning = untrimmedWarning(request.body);
    if (warning) request.warnings.push(warning);
  }
  return read(request, mode);
}

function post(path: string, kind: Route, callerPermission: string, read: Reader): DialectRoute {
  return {
    method: 'POST',
    path: API_BASE + path,
    kind,
    callerPermission,
    read: (request, _policy, mode = LENIENT) => readThroughFramework(request, mode, read),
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
    post('/applications/:id/manifests', 'manifests', SUBMIT, readManifestSubmission),
    healthRoute(`${API_BASE}/health`, { status: 'ok' }),
    healthRoute(`${API_BASE}/ready`, { status: 'ready' }),
  ],
  owns: (path) => path.startsWith('/api/iam/'),
  error: (status, message, headers, request) => problem(request, status, message, { headers }),
  errorShape: 'problem+json',
  faults: FAULTS,
  withUnknownFields,
  example: ({ subject, permission, organization, application, resource }) => ({
    path: `${API_BASE}/decisions/check`,
    body: { subject, permission, organization, application, resource },
  }),
};
