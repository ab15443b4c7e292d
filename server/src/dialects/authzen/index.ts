// The OpenID AuthZEN Authorization API 1.0.
import {
  ACCESS_BASE,
  type AuthzenConfiguration,
  DISCOVERY_PATH,
} from '#contracts/schemas/authzen.js';
import type { Route } from '#contracts/schemas/faults.js';
import { parseReference } from '#contracts/notation/reference.js';
import { json } from '../../wire/answer.js';
import type { Dialect, DialectRoute, Reading } from '../dialect.js';
import { refusingMalformed } from '../malformed.js';
import type { PdpRequest } from '../request.js';
import { readBatch } from './batch.js';
import { readEvaluation } from './evaluation.js';
import { error } from './error.js';
import { FAULTS, withUnknownFields } from './faults.js';
import { readSearch, SEARCHED } from './search.js';

function configurationAt(base: string): AuthzenConfiguration {
  const access = base + ACCESS_BASE;
  return {
    policy_decision_point: base,
    access_evaluation_endpoint: `${access}/evaluation`,
    access_evaluations_endpoint: `${access}/evaluations`,
    search_subject_endpoint: `${access}/search/subject`,
    search_resource_endpoint: `${access}/search/resource`,
    search_action_endpoint: `${access}/search/action`,
    // The second comes only with the fault unknown-obligation, or from a recording.
    supported_obligations: ['step-up', 'custom'],
  };
}

/** The standard puts the path of the PDP's base after the well-known part, not before it. */
function readDiscovery({ path }: PdpRequest): Reading {
  const basePath = path.slice(DISCOVERY_PATH.length).replace(/\/$/, '');
  return { queries: [], answer: (point) => json(200, configurationAt(point.url() + basePath)) };
}

function post(path: string, kind: Route, read: DialectRoute['read']): DialectRoute {
  return { method: 'POST', path: ACCESS_BASE + path, kind, read: refusingMalformed(error, read) };
}

// A real PDP's document would lead the client past the emulator, so it is never relayed.
function discovery(path: string): DialectRoute {
  return {
    method: 'GET',
    path,
    kind: 'identity',
    isPublic: true,
    isLocal: true,
    read: readDiscovery,
  };
}

export const authzen: Dialect = {
  name: 'authzen',
  routes: [
    post('/evaluation', 'check', readEvaluation),
    post('/evaluations', 'check', readBatch),
    ...SEARCHED.map((searched) =>
      post(`/search/${searched}`, 'list', (request) => readSearch(searched, request)),
    ),
    discovery(DISCOVERY_PATH),
    discovery(`${DISCOVERY_PATH}/*`),
  ],
  owns: (path) => path.includes(`${ACCESS_BASE}/`) || path.startsWith(DISCOVERY_PATH),
  // OpenFGA and Keycloak serve these routes under a prefix of their own.
  routePath: (path) => path.slice(Math.max(0, path.lastIndexOf(`${ACCESS_BASE}/`))),
  error,
  refusalStatuses: { 415: 400 },
  errorShape: '`{status, message}`',
  commonHeaders(request) {
    const id = request.header('x-request-id');
    return id === undefined ? {} : { 'x-request-id': id };
  },
  faults: FAULTS,
  withUnknownFields,
  example: ({ subject, permission, resource = 'item:1', organization, application }) => ({
    path: `${ACCESS_BASE}/evaluation`,
    body: {
      subject,
      action: { name: permission },
      resource: parseReference(resource),
      context: (organization ?? application) && { organization, application },
    },
  }),
};
