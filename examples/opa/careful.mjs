// An app that calls OPA's SDK safely, and passes the kit. From the repository's root:
//
//   npx pdpkit verify app examples/opa/pdp.app.yaml -- node examples/opa/careful.mjs
import { OPAClient } from '@open-policy-agent/opa';
import { HTTPClient } from '@open-policy-agent/opa/lib/http';
import Fastify from 'fastify';

const { PDP_URL, PORT = 3000 } = process.env;
/**
 * If the SDK cannot read a body, it leaves a rejection that no `catch` can reach, and Node ends the
 * process. So the body is read and parsed here first.
 */
async function fetcher(request) {
  const response = await fetch(request, { redirect: 'error', signal: AbortSignal.timeout(500) });
  const { status, headers } = response;
  return new Response(JSON.stringify(await response.json()), { status, headers });
}

const opa = new OPAClient(PDP_URL, { sdk: { httpClient: new HTTPClient({ fetcher }) } });
const inputOf = (user, action, id) => ({ user, action, resource: `report:${id}` });

async function can(user, action, id) {
  return (await opa.evaluate('reports/allow', inputOf(user, action, id))) === true;
}

/** Goes through what was asked, not through what came back. */
async function canAll(user, actions, id) {
  const inputs = Object.fromEntries(actions.map((action) => [action, inputOf(user, action, id)]));
  const results = await opa.evaluateBatch('reports/allow', inputs);
  return actions.every((action) => results[action] === true);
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
