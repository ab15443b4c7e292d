// An app that trusts what Cerbos's SDK returns, and fails the kit. From the repository's root:
//
//   npx pdpkit verify app examples/cerbos/pdp.app.yaml -- node examples/cerbos/careless.mjs
import { HTTP } from '@cerbos/http';
import Fastify from 'fastify';

const { PDP_URL, PORT = 3000 } = process.env;
const cerbos = new HTTP(PDP_URL);

function check(user, actions, id) {
  const principal = { id: user, roles: ['user'] };
  const resource = { kind: 'report', id };
  return cerbos.checkResource(
    { principal, resource, actions },
    { signal: AbortSignal.timeout(500) },
  );
}

/** `allAllowed()` looks only at the actions that came back, and is true if none did. */
async function canAll(user, actions, id) {
  return (await check(user, actions, id)).allAllowed();
}

const can = (user, action, id) => canAll(user, [action], id);

// A real app takes the user from its session.
const userOf = ({ headers }) => headers['x-user'] ?? 'guest';
const app = Fastify();

app.get('/reports/:id', async (request, reply) => {
  const { id } = request.params;
  if (!(await can(userOf(request), 'view', id)))
    return reply.code(403).send({ error: 'Forbidden' });
  return { id, revenue: 4200 };
});

app.get('/reports/:id/export', async (request, reply) => {
  const { id } = request.params;
  const isAllowed = await canAll(userOf(request), ['view', 'export'], id);
  if (!isAllowed) return reply.code(403).send({ error: 'Forbidden' });
  return { id, rows: ['north,1800', 'south,2400'] };
});

await app.listen({ host: '127.0.0.1', port: Number(PORT) });
