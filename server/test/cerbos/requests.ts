// The requests that the emulator's tests and the comparison with the real Cerbos share.
import { send } from '../emulator.js';

export const principal = { id: 'ada', roles: ['user'] };
export const doc = (id) => ({ kind: 'doc', id: `${id}` });
export const entry = (id, ...actions) => ({ resource: doc(id), actions });
export const asking = (...resources) => ({ principal, resources });
export const check = (pdp, body, headers?) =>
  send('POST', `${pdp.url}/api/check/resources`, body, headers);

const ENTRY = entry(1, 'view');
const body = (fields) => ({ ...asking(ENTRY), ...fields });
const withPrincipal = (fields) => body({ principal: { ...principal, ...fields } });
const withEntry = (fields) => asking({ ...ENTRY, ...fields });
const withResource = (fields) => withEntry({ resource: { ...doc(1), ...fields } });
const names = (count) => Array.from({ length: count }, (_, i) => `a${i}`);

export const WELL_FORMED = [
  body({}),
  body({ requestId: 'r1', includeMeta: false, auxData: {} }),
  body({ request_id: 'r1', include_meta: false, aux_data: null }),
  body({ requestId: '', requestContext: { annotations: { app: 'docs' } } }),
  body({ requestId: null }),
  withPrincipal({ attr: { team: null }, policy_version: 'default', scope: 'acme._eu' }),
  withPrincipal({ attr: null, id: ' ' }),
  withResource({ policyVersion: 'default', scope: '.', attr: {} }),
  withResource({ policy_version: 'default', scope: '' }),
  withResource({ kind: 'album:object' }),
  withEntry({ actions: ['view', 'fly', '*', '__proto__', 'constructor'] }),
  withEntry({ actions: names(50) }),
  asking(...Array(50).fill(ENTRY)),
];

export const MALFORMED = [
  ...['', '{', 'null', '[]', `\ufeff${JSON.stringify(body({}))}`],
  ...[
    { extra: null },
    { requestId: 1 },
    { requestId: 'a', request_id: 'b' },
    { includeMeta: 'true' },
    { auxData: { extra: 1 } },
    { auxData: { jwt: {} } },
    { auxData: { jwt: 'token' } },
    { requestContext: { extra: 1 } },
    { principal: null },
    { resources: [] },
    { resources: {} },
    { resources: [null] },
    { resources: Array(51).fill(ENTRY) },
  ].map(body),
  ...[
    { id: 7 },
    { id: '' },
    { roles: undefined },
    { roles: [] },
    { roles: [''] },
    { roles: 'user' },
    { roles: ['user', 'user'] },
    { attr: [] },
    { attr: { '': 1 } },
    { attributes: {} },
    { policyVersion: 'v-2' },
    { scope: 'a..b' },
    { scope: '_a' },
  ].map(withPrincipal),
  ...[{ id: 7 }, { id: '' }, { kind: '' }, { type: 'doc' }, { scope: 'a b' }].map(withResource),
  ...[[], [''], [1], ['view', 'view'], names(51), null].map((actions) => withEntry({ actions })),
  withEntry({ resource: null }),
  withEntry({ action: 'view' }),
];

/** Method, path, status and the error's code. */
export const OTHER_ROUTES = [
  ['GET', '/api/check/resources', 501, 12],
  ['PUT', '/api/check/resources', 501, 12],
  ['GET', '/api/plan/resources', 501, 12],
  ['POST', '/api/server_info', 501, 12],
  ['POST', '/_cerbos/health', 501, 12],
  ['GET', '/api', 404, 5],
  ['POST', '/api/nothing', 404, 5],
  ['GET', '/_cerbos/health?service=nothing', 404, 5],
] as const;
