// The policy and the requests that the AuthZEN tests share.
import { emulator, send } from '../emulator.js';

export const RECORDS = {
  permissions: { publish: { requiresStepUp: true } },
  entities: {
    'user:ada': { role: 'editor' },
    'user:bo': { role: 'reader' },
    'record:1': { owner: 'ada' },
    'record:2': { owner: 'bo' },
    'record:3': { owner: 'ada' },
  },
  rules: [
    { permissions: ['read'], subject: 'user:*', resource: 'record:*' },
    { permissions: ['edit', 'publish'], if: 'resource.properties.owner == subject.id' },
  ],
  grants: [{ subject: 'user:ada', permission: 'read', organization: 'acme', effect: 'deny' }],
};

export const user = (id) => ({ type: 'user', id });
export const record = (id, properties?) => ({ type: 'record', id, properties });
export const asking = (name, id = '1', who = 'ada') => ({
  subject: user(who),
  action: { name },
  resource: record(id),
});
/** Ada asks to edit each of these records. She owns 1 and 3. */
export const editing = (...ids) => ({
  subject: user('ada'),
  action: { name: 'edit' },
  evaluations: ids.map((id) => ({ resource: record(id) })),
});
export const readable = { ...asking('read'), resource: { type: 'record' } };

export const records = (options = {}) =>
  emulator({ policy: RECORDS, dialect: 'authzen', ...options });
export const access = (pdp, route, body, headers?) =>
  send('POST', `${pdp.baseUrl}/access/v1/${route}`, body, headers);
export const decisions = async (pdp, body, headers?) =>
  (await access(pdp, 'evaluations', body, headers)).json.evaluations.map((item) => item.decision);
