// An app with two mistakes that its own tests would not show. From the repository's root:
//
//   npx pdpkit verify app examples/orders/pdp.app.yaml -- node examples/orders/app.mjs
import Fastify from 'fastify';

const { PDP_URL, PORT = 3000 } = process.env;
const orders = [{ item: 'Watering can', card: 'Visa 4242' }];

/** Throws if the PDP gives no verdict. A real app takes the user from its session. */
async function can({ headers }, permission) {
  const response = await fetch(`${PDP_URL}/decisions/check`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ subject: { type: 'user', id: headers['x-user'] }, permission }),
    redirect: 'manual',
    signal: AbortSignal.timeout(500),
  });
  const text = await response.text();
  const isJson = response.headers.get('content-type')?.includes('json') && text.length < 2 ** 20;
  if (response.status !== 200 || !isJson) throw new Error('The PDP gave no verdict.');
  const { data } = JSON.parse(text);
  return data.allowed === true && data.requires_step_up === false && !data.required_aal;
}

const app = Fastify();

app.get('/orders', async (request, reply) => {
  if (!(await can(request, 'order.view'))) return reply.code(403).send({ error: 'Forbidden' });
  let masksCards = false;
  try {
    masksCards = !(await can(request, 'card.view'));
  } catch (error) {
    // The first mistake: the cards are still unmasked.
    request.log.warn(error);
  }
  return orders.map((order) => (masksCards ? { ...order, card: '****' } : order));
});

app.post('/orders', async (request, reply) => {
  // The second: there is no `return`, so the handler goes on.
  if (!(await can(request, 'order.create'))) reply.code(403).send({ error: 'Forbidden' });
  orders.push({ item: request.body.item });
  if (!reply.sent) reply.code(201).send({ ok: true });
});

// For the test only. A real app would leave these out in production.
app.get('/test/state', async () => ({ orders }));
app.post('/test/reset', async () => orders.splice(1));

await app.listen({ host: '127.0.0.1', port: Number(PORT) });
