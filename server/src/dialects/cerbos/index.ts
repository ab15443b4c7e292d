// Cerbos's HTTP API. Its policies are not evaluated.
import type { CerbosServerInfo } from '#contracts/schemas/cerbos.js';
import { quote } from '#contracts/text/printable.js';
import { parseReference } from '#contracts/notation/reference.js';
import { json } from '../../wire/answer.js';
import type { Dialect, Reading } from '../dialect.js';
import { healthRoute } from '../health-route.js';
import { refusingMalformed } from '../malformed.js';
import type { PdpRequest } from '../request.js';
import { readCheck } from './check.js';
import { error } from './error.js';
import { FAULTS, withUnknownFields } from './faults.js';

const CHECK_PATH = '/api/check/resources';
const SERVICE = 'cerbos.svc.v1.CerbosService';

/** The release that the emulator is compared with. */
const SERVER_INFO: CerbosServerInfo = {
  version: '0.51.0',
  commit: 'pdpkit',
  buildDate: '2026-02-04T09:12:08Z',
};

const NO_PLANS =
  'pdpkit does not evaluate Cerbos policies, so it cannot make a query plan. Relay this route to a real Cerbos with --upstream.';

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
    { method: 'POST', path: CHECK_PATH, kind: 'check', read: refusingMalformed(error, readCheck) },
    {
      method: 'POST',
      path: '/api/plan/resources',
      kind: 'list',
      read: () => ({ queries: [], answer: () => error(501, NO_PLANS) }),
    },
    healthRoute('/api/server_info', SERVER_INFO),
    { method: 'GET', path: '/_cerbos/health', kind: 'health', isPublic: true, read: readHealth },
  ],
  owns: (path) => /^\/(?:api|_cerbos)(?:\/|$)/.test(path),
  ignoresContentType: true,
  refusalStatuses: { 405: 501 },
  error: (_request, status, message, headers) => error(status, message, headers),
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
