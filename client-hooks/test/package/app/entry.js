// An app as small as can be. It reports through `done`, which whoever runs it provides.
import { IamClient, IamProvider, usePermission } from '@pdpkit/react';
import { AuthzenClient } from '@pdpkit/react/authzen';
import { IamClient as ServerClient } from '@pdpkit/react/client';

const client = new IamClient({
  baseUrl: 'https://iam.test/api/iam/v1',
  cache: { ttlMs: 60000, maxEntries: 1 },
  fetch: async (url, { body = '{}' }) => ({
    url,
    status: 200,
    text: async () => JSON.stringify({ allowed: JSON.parse(body).permission === 'view' }),
  }),
});
const authzenClient = new AuthzenClient({
  baseUrl: 'https://pdp.test',
  fetch: async () => ({ status: 200, text: async () => '{"decision":true}' }),
});
const oneClient = ServerClient === IamClient;
const can = (permission) => client.can({ subject: { id: 'ada' }, permission });

Promise.all([
  can('view'),
  can('delete'),
  client.verifyToken('a.b.c', { audience: 'shop' }).catch((error) => error.reason),
  authzenClient.can({ subject: { id: 'ada' }, permission: 'view' }),
]).then(([view, remove, token, authzen]) =>
  globalThis.done({
    view,
    remove,
    token,
    authzen,
    oneClient,
    hooks: [typeof IamProvider, typeof usePermission],
  }),
);
