// Cerbos's API. Its policies are not evaluated.
import type { CerbosServerInfo } from '#contracts/schemas/cerbos.js';
import { quote } from '#contracts/text/printable.js';
import { parseReference } from '#contracts/notation/reference.js';
import { json } from '../../wire/answer.js';
import type { Dialect, DialectRoute, Reading } from '../dialect.js';
import { healthRoute } from '../health-route.js';
import { refusingMalformed } from '../malformed.js';
import type { PdpRequest } from '../request.js';
import { readCheck } from './check.js';
import { error } from './error.js';
import { FAULTS, withUnknownFields } from './faults.js';
import { readOlderBatch, readOlderSet } from './older-checks.js';
import { readPlan } from './plan.js';

const CHECK_PATH = '/api/check/resources';
const SERVICE = 'cerbos.svc.v1.CerbosService';

/** The release that the emulator is compared with. */
const SERVER_INFO: CerbosServerInfo = {
  version: '0.51.0',
  commit: 'pdpkit',
  buildDate: '2026-02-04T09:12:08Z',
};

function check(path: string, read: DialectRoute['read']): DialectRoute {
  return { method: 'POST', path, kind: 'check', read: refusingMalformed(error, read) };
}

/** The SDK asks after the admin service too, and takes a 404 to mean that it is switched off. */
function readHealth({ search }: PdpRequest): Reading {
  const service = new URLSearchParams(search).get('service') || SERVICE;
  const answer =
    service === SERVICE
      ? json(200, { status: 'SERVING' })
      : error(404, `There is no service ${quote(service)}.`);
  return { queries: [], answer: () => answer };
}

export const cerbos: Dialect = {
  name: 'cerbos',
  routes: [
    check(CHECK_PATH, readCheck),
    check('/api/plan/resources', readPlan),
    check('/api/check', readOlderSet),
    check('/api/check_resource_batch', readOlderBatch),
    healthRoute('/api/server_info', SERVER_INFO),
    { method: 'GET', path: '/_cerbos/health', kind: 'health', isPublic: true, read: readHealth },
  ],
  owns: (path) => /^\/(?:api|_cerbos)(?:\/|$)/.test(path),
  speaksGrpc: true,
  ignoresContentType: true,
  refusalStatuses: { 405: 501 },
  error,
  errorShape: '`{code, message}`',
  faults: FAULTS,
  withUnknownFields,
  example({ subject, permission, resource = 'item:1' }) {
    const { type: kind, id } = parseReference(resource);
    const principal = { id: subject.id, roles: ['user'] };
    const resources = [{ actions: [permission], resource: { kind, id } }];
    return { path: CHECK_PATH, body: { principal, resources } };
  },
};
