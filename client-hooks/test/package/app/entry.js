// An app as small as can be. It reports through `done`, which whoever runs it provides.
import { IamClient, IamProvider, usePermission } from '@pdpkit/react';

const client = new IamClient({
  baseUrl: 'https://iam.test/api/iam/v1',
  cache: { ttlMs: 60000, maxEntries: 1 },
  fetch: async (url, { body = '{}' }) => ({
    url,
    status: 200,
    text: async () => JSON.stringify({ allowed: JSON.parse(body).permission === 'view' }),
  }),
});
const can = (permission) => client.can({ subject: { id: 'ada' }, permission });

Promise.all([
  can('view'),
  can('delete'),
  client.verifyToken('a.b.c', { audience: 'shop' }).catch((error) => error.reason),
]).then(([view, remove, token]) =>
  globalThis.done({ view, remove, token, hooks: [typeof IamProvider, typeof usePermission] }),
);
