// An app that trusts what OPA's SDK returns, and fails the kit. From the repository's root:
//
//   npx pdpkit verify app examples/opa/pdp.app.yaml -- node examples/opa/careless.mjs
import { OPAClient } from '@open-policy-agent/opa';
import Fastify from 'fastify';

const { PDP_URL, PORT = 3000 } = process.env;
const opa = new OPAClient(PDP_URL);
const inputOf = (user, action, id) => ({ user, action, resource: `report:${id}` });
const deadline = () => ({ fetchOptions: { signal: AbortSignal.timeout(500) } });

/** The result may be any JSON, and `{allow: false}` is truthy. */
function can(user, action, id) {
  return opa.evaluate('reports/allow', inputOf(user, action, id), deadline());
}

/** A failed item is an object, and so truthy. A missing item is not looked at. */
async function canAll(user, actions, id) {
  const inputs = Object.fromEntries(actions.map((action) => [action, inputOf(user, action, id)]));
  const results = await opa.evaluateBatch('reports/allow', inputs, deadline());
  return Object.values(results).every(Boolean);
}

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
