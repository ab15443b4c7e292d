// An app that trusts what OpenFGA's SDK returns, and fails the kit. From the repository's root:
//
//   npx pdpkit verify app examples/openfga/pdp.app.yaml -- node examples/openfga/careless.mjs
import { OpenFgaClient } from '@openfga/sdk';
import Fastify from 'fastify';

const { PDP_URL, PORT = 3000 } = process.env;
const fga = new OpenFgaClient({
  apiUrl: PDP_URL,
  storeId: '01ARZ3NDEKTSV4RRFFQ69G5FAV',
  retryParams: { maxRetry: 0 },
});
const tupleOf = (user, relation, id) => ({
  user: `user:${user}`,
  relation,
  object: `report:${id}`,
});
const deadline = () => ({ signal: AbortSignal.timeout(500) });

/** The SDK validates nothing, so `allowed` may be the string "false". */
async function can(user, relation, id) {
  const { allowed } = await fga.check(tupleOf(user, relation, id), deadline());
  return allowed;
}

/** The SDK drops an item that got no answer, and `every` is true of an empty list. */
async function canAll(user, relations, id) {
  const checks = relations.map((relation) => tupleOf(user, relation, id));
  const { result } = await fga.batchCheck({ checks }, deadline());
  return result.every(({ allowed }) => allowed);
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
